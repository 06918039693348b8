# Plot `steady_state_teams` and `steady_state_healthy_teams`.
# Above 0.77, emigration and untreated mortality would sum to more than 1.
name: Teams, by emigration
preset: health-workforce-ssa
strategies: [{name: base}]
analysis:
  type: grid
  values:
    emigration: [0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.77]

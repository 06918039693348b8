# Plot `steady_state_teams` and `steady_state_healthy_teams`.
name: Teams, by their HIV incidence
preset: health-workforce-ssa
strategies: [{name: base}]
analysis:
  type: grid
  values:
    hiv_incidence: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]

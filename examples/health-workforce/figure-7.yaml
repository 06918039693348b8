# Plot `steady_state_teams` and `steady_state_healthy_teams`.
name: Teams, by their own ART coverage
preset: health-workforce-ssa
strategies: [{name: base}]
analysis:
  type: grid
  values:
    team_art_coverage: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]

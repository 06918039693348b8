# Plot `steady_state_teams_needed`, and the same `_without_feedback`.
name: Teams needed, by coverage
preset: health-workforce-ssa
strategies: [{name: base}]
analysis:
  type: grid
  values:
    target_coverage: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1]

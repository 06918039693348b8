# Plot `steady_state_coverage` along each path, with the other two at their second values, which
# are the base case.
name: Coverage, by three rates of teams
preset: health-workforce-ssa
strategies: [{name: base}]
analysis:
  type: grid
  values:
    emigration: [0, 0.09, 0.2, 0.4, 0.6, 0.77]
    hiv_incidence: [0, 0.00421, 0.2, 0.4, 0.6, 0.8, 1]
    team_art_coverage: [0, 0.279167, 0.4, 0.6, 0.8, 1]

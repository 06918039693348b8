# Read `teams_needed` from the timeline.
name: Teams to hold 50% coverage
preset: health-workforce-ssa
strategies: [{name: base}]
parameters: {target_coverage: 0.5}

# Plot `coverage` from the timeline.
name: Coverage over 15 years, sub-Saharan Africa
preset: health-workforce-ssa
strategies: [{name: base}]
structure: {years: 15}

# Plot `coverage` from the timeline.
name: Coverage over 15 years, outside sub-Saharan Africa
preset: health-workforce-nssa
strategies: [{name: base}]
structure: {years: 15}

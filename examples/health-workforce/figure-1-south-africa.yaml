# Plot `coverage` from the timeline.
name: Coverage over 15 years, South Africa
preset: health-workforce-south-africa
strategies: [{name: base}]
structure: {years: 15}

# Plot `capacity` from the timeline. The inflow is the paper's, from its Table 3.
name: Whether universal coverage lasts, South Africa
preset: health-workforce-south-africa
strategies: [{name: base}]
parameters: {inflow: 1085}
structure: {years: 25}

# Plot `capacity` from the timeline. The inflow is the paper's, from its Table 3.
name: Whether universal coverage lasts, sub-Saharan Africa
preset: health-workforce-ssa
strategies: [{name: base}]
parameters: {inflow: 1931}
structure: {years: 25}

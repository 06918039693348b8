# Plot `capacity` from the timeline. The inflow is the paper's, from its Table 3.
name: Whether universal coverage lasts, outside sub-Saharan Africa
preset: health-workforce-nssa
strategies: [{name: base}]
parameters: {inflow: 532}
structure: {years: 25}

# The paper has no costs. These are made up, in US$, to show the method.
name: Train more teams, or keep them?
preset: health-workforce-south-africa
parameters:
  unit_cost: {training: 250000, team: 150000, treatment: 300}
  discount_rate: 0.03
strategies:
  - {name: base}
  - {name: train_more, parameters: {inflow: inflow * 2}}
  - {name: pay_more, parameters: {emigration: emigration / 2, unit_cost.team: 200000}}
analysis:
  type: sensitivity
  wtp: [5000] # for a death averted
  ranges:
    emigration: [0.2, 0.35]
    patients_per_team: [750, 1250]
    untreated_mortality: [0.15, 0.3]
    unit_cost.training: [150000, 400000]
    pay_more:unit_cost.team: [170000, 250000]

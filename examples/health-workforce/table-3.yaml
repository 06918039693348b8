# For the table's other cells, change the preset or the target's strategy.
name: The inflow that treats everyone by year 10
preset: health-workforce-ssa
analysis:
  type: solve
  parameter: inflow
  bounds: [0, 5000]
  target: {strategy: base, outcome: capacity, value: 1}

# yaml-language-server: $schema=../../cohortcast/scenario.schema.json
name: A drug to prevent strokes
description: An invented example, with costs in euros.
model: markov

tables:
  mortality: {file: mortality.csv}

parameters:
  drug_price: 900 # a year
  on_drug: 0
  relative_risk: {distribution: lognormal, lower: 0.55, upper: 0.85}
  stroke_risk: {distribution: beta, mean: 0.02, sd: 0.004} # a year
  care_cost: {distribution: gamma, mean: 9000, sd: 1500} # a year, after a stroke
  dies: lookup(mortality.yearly_risk, 60 + time)

structure:
  cycles: 40
  discount: {cost: 0.03, qalys: 0.03}
  states:
    - {name: well, initial: 1, values: {cost: drug_price * on_drug, qalys: 0.9}}
    - {name: after_stroke, values: {cost: care_cost, qalys: 0.6}}
    - {name: dead}
  transitions:
    - {from: well, to: after_stroke, probability: (1 - dies) * stroke_risk}
    - {from: well, to: dead, probability: dies}
    - {from: after_stroke, to: dead, probability: 2 * dies}

strategies:
  - {name: usual_care}
  - {name: drug, parameters: {on_drug: 1, stroke_risk: stroke_risk * relative_risk}}

# A new drug prevents relapses but can cause a lasting side effect. Which uncertainty is worth a
# study, and how large should that be? Every input is assumed, for illustration.
name: What is worth studying about a new drug
model: markov

parameters:
  on_drug: 0
  relapse_rate: # a year
    usual: {distribution: gamma, shape: 200, rate: 1000}
    drug: {distribution: gamma, shape: 12, rate: 100}
  side_effect: {distribution: beta, alpha: 3, beta: 27} # the share of patients who have it
  utility_loss:
    relapsed: {distribution: beta, mean: 0.3, sd: 0.05}
    side_effect: {distribution: beta, mean: 0.2, sd: 0.05}
  cost: # a year
    drug: 2000
    relapsed: {distribution: gamma, mean: 4000, sd: 800}

structure:
  cycles: 20
  discount: {cost: 0.03, qalys: 0.03}
  states:
    - name: stable
      initial: 1
      values:
        cost: on_drug * cost.drug
        qalys: 0.9 - on_drug * side_effect * utility_loss.side_effect
    - {name: relapsed, values: {cost: cost.relapsed, qalys: 0.9 - utility_loss.relapsed}}
    - {name: dead}
  transitions:
    - {from: stable, to: relapsed, rate: "where(on_drug, relapse_rate.drug, relapse_rate.usual)"}
    - {from: stable, to: dead, rate: 0.02}
    - {from: relapsed, to: dead, rate: 0.06}

strategies:
  - name: usual_care
  - {name: drug, parameters: {on_drug: 1}}

analysis:
  type: psa
  draws: 50000
  seed: 1
  wtp: [5000, 10000, 15000, 20000, 30000]
  evppi: [relapse_rate, cost.relapsed, utility_loss.relapsed, [side_effect, utility_loss.side_effect]]
  evsi:
    - {name: follow_up, parameter: relapse_rate.drug, likelihood: poisson, sizes: [50, 200, 1000]}
    - {name: safety, parameter: side_effect, likelihood: binomial, sizes: [50, 200, 1000]}
    - {name: bills, parameter: cost.relapsed, likelihood: normal, sd: 5000, sizes: [50, 200, 1000]}
  population: {per_year: 5000, years: 10, discount: 0.03}

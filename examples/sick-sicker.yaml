# The teaching model of the DARTH group's cohort modelling tutorial (Alarid-Escudero and
# colleagues), with that tutorial's inputs. Treatment A improves life with the milder illness, and
# treatment B slows its progress.
name: Sick-Sicker
model: markov

parameters:
  rate: # a year
    death: {distribution: gamma, shape: 20, rate: 10000}
    onset: {distribution: gamma, shape: 30, rate: 200}
    recovery: {distribution: gamma, shape: 60, rate: 120}
    progression: {distribution: gamma, shape: 84, rate: 800}
  hazard_ratio:
    sick: {distribution: lognormal, meanlog: 1.098612, sdlog: 0.01, value: 3}
    sicker: {distribution: lognormal, meanlog: 2.302585, sdlog: 0.02, value: 10}
    treatment_b: {distribution: lognormal, meanlog: -0.510826, sdlog: 0.02, value: 0.6}
  cost: # a year
    healthy: {distribution: gamma, shape: 100, scale: 20}
    sick: {distribution: gamma, shape: 177.8, scale: 22.5, value: 4000}
    sicker: {distribution: gamma, shape: 225, scale: 66.7, value: 15000}
    treatment_a: {distribution: gamma, shape: 73.5, scale: 163.3, value: 12000}
    treatment_b: {distribution: gamma, shape: 86.2, scale: 150.8, value: 13000}
    treatment: 0
  utility:
    healthy: {distribution: beta, alpha: 200, beta: 3, value: 1}
    sick: {distribution: beta, alpha: 130, beta: 45, value: 0.75}
    sicker: {distribution: beta, alpha: 230, beta: 230}
    treatment_a: {distribution: beta, alpha: 300, beta: 15, value: 0.95}
  dies:
    healthy: rate_to_probability(rate.death, 1)
    sick: rate_to_probability(rate.death * hazard_ratio.sick, 1)
    sicker: rate_to_probability(rate.death * hazard_ratio.sicker, 1)

structure:
  cycles: 75
  discount: {cost: 0.03, qalys: 0.03}
  states:
    - {name: healthy, initial: 1, values: {cost: cost.healthy, qalys: utility.healthy}}
    - {name: sick, values: {cost: cost.sick + cost.treatment, qalys: utility.sick}}
    - {name: sicker, values: {cost: cost.sicker + cost.treatment, qalys: utility.sicker}}
    - {name: dead}
  transitions:
    - {from: healthy, to: dead, probability: dies.healthy}
    - {from: sick, to: dead, probability: dies.sick}
    - {from: sicker, to: dead, probability: dies.sicker}
    - from: healthy
      to: sick
      probability: (1 - dies.healthy) * rate_to_probability(rate.onset, 1)
    - from: sick
      to: healthy
      probability: (1 - dies.sick) * rate_to_probability(rate.recovery, 1)
    - from: sick
      to: sicker
      probability: (1 - dies.sick) * rate_to_probability(rate.progression, 1)

strategies:
  - name: usual_care
  - name: a
    parameters: {cost.treatment: cost.treatment_a, utility.sick: utility.treatment_a}
  - name: b
    parameters:
      cost.treatment: cost.treatment_b
      rate.progression: rate.progression * hazard_ratio.treatment_b
  - name: a_and_b
    parameters:
      cost.treatment: cost.treatment_a + cost.treatment_b
      utility.sick: utility.treatment_a
      rate.progression: rate.progression * hazard_ratio.treatment_b

analysis: {type: psa, draws: 10000, seed: 1}

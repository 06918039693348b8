# How should a fixed number of screening tests be split among three channels? Every input is
# assumed, for illustration. Each channel reaches the easiest people first, so its yield falls as
# its share grows, and a mix beats any one channel.
name: Screening through three channels
model: markov

parameters:
  tests: 0 # a year, for each person who is well or undiagnosed
  share: {clinic: 1, outreach: 0, post: 0}
  price: {clinic: 20, outreach: 90, post: 35} # of a test
  reach: {clinic: 0.15, outreach: 0.4, post: 0.2} # the most of the undiagnosed found in a year
  found:
    clinic: reach.clinic * (1 - exp(-tests * share.clinic / reach.clinic))
    outreach: reach.outreach * (1 - exp(-2 * tests * share.outreach / reach.outreach))
    post: reach.post * (1 - exp(-tests * share.post / reach.post))
  testing_cost: >-
    tests * (share.clinic * price.clinic + share.outreach * price.outreach + share.post * price.post)

structure:
  cycles: 30
  discount: {cost: 0.03, qalys: 0.03}
  states:
    - {name: well, initial: 0.95, values: {cost: testing_cost, qalys: 1}}
    - {name: undiagnosed, initial: 0.05, values: {cost: 100 + testing_cost, qalys: 0.8}}
    - {name: treated, values: {cost: 300, qalys: 0.92}}
    - {name: dead}
  transitions:
    - {from: well, to: undiagnosed, probability: 0.005}
    - {from: well, to: dead, probability: 0.01}
    - {from: undiagnosed, to: treated, probability: 0.05 + found.clinic + found.outreach + found.post}
    - {from: undiagnosed, to: dead, probability: 0.08}
    - {from: treated, to: dead, probability: 0.02}

strategies:
  - name: no_screening
  - name: screening
    parameters: {tests: 0.3}

analysis:
  type: allocation
  shares: [share.clinic, share.outreach, share.post]
  divisions: 10
  strategy: screening
  budget: 450

name: select-company-2026
description: >-
  What will HIV add to an employer's group risk costs, and would a treatment programme pay? A South
  African company of 10,397 staff from 2026 to 2035, with prices of 2026 in rand. Today the state
  treats all who come forward. The programme adds screening and care at work.

  The model is the "ASSA Multi-State Select Population Model" of Rosenberg, Johnson, Schneider and
  Dorrington, with their Company A's staff and benefits. Its epidemic, ART and survival are fitted
  to the Thembisa model. The prices and the programme are assumed.
preset: select-company-a
include: [south-africa-select]

structure: {start_year: 2026, years: 10, price_year: 2026}

parameters:
  incidence_scale: {distribution: lognormal, lower: 0.85, upper: 1.18, value: 1}
  art:
    start_year: null
    initiation: national_art.initiation
    interruption: national_art.interruption
    former_initiation: national_art.initiation
    former_interruption: national_art.interruption
    cost: 0
  aids_disability:
    art:
      by_stage: {"1": 0.001, "2": 0.002, "3": 0.05, "4": aids_disability.no_art.4}

  salary:
    by_grade:
      unskilled: 120000
      semi_skilled: 210000
      skilled: 350000
      lower_management: 550000
      senior_management: 1100000
  loading: 0.25
  discount_rate: 0.03
  medical_cost:
    non_aids: 14000
    no_art:
      by_stage: {"1": 1500, "2": 3000, "3": 15000, "4": {distribution: gamma, mean: 55000, sd: 12000}}

  offer:
    uptake_ratio: {distribution: lognormal, lower: 1.3, upper: 3.1, value: 2}
    interruption_ratio: {distribution: beta, mean: 0.5, sd: 0.12}
    art_cost: {distribution: gamma, mean: 2400, sd: 500}
    setup_cost: 500000
    yearly_cost: {distribution: gamma, mean: 1500000, sd: 300000}

strategies:
  - name: todays_care
  - name: programme
    parameters:
      art.initiation: 1 - (1 - art.initiation) ** offer.uptake_ratio
      art.interruption: art.interruption * offer.interruption_ratio
      art.cost: offer.art_cost
      programme.setup_cost: offer.setup_cost
      programme.yearly_cost: offer.yearly_cost

sources:
  structure: {basis: assumed, note: "Ten years, with Company A's grades and its profile held."}
  strategies: {basis: assumed, note: "The state's care alone, or with an employer's programme."}
  tables.workforce:
    basis: assumed
    stand_in: headcount
    note: Company A's, from the paper's Table 1.
  parameters.grade_risk:
    basis: assumed
    stand_in: each grade's risk
    note: The paper's Table 2, of 2001. The unskilled have the nation's risk.
  parameters.incidence_scale:
    basis: assumed
    note: At 1 it leaves incidence as it is. The interval is a guess.
  parameters.art.initiation: &as_the_nation {basis: assumed, note: "As in the nation."}
  parameters.art.interruption: *as_the_nation
  parameters.art.former_initiation: *as_the_nation
  parameters.art.former_interruption: *as_the_nation
  parameters.art.cost: {basis: assumed, note: "The state pays."}
  parameters.aids_disability.art:
    basis: assumed
    note: A guess for those who are well on ART. The ill are as without it.
  parameters.salary: {basis: assumed, stand_in: salaries, note: "A guess, in rand of 2026."}
  parameters.loading: {basis: assumed, stand_in: the insurer's loading, note: "A guess."}
  parameters.discount_rate: {basis: assumed, note: "Net of inflation, as the prices are."}
  parameters.medical_cost:
    basis: assumed
    stand_in: medical costs
    note: A guess, in rand of 2026.
  parameters.offer:
    basis: assumed
    stand_in: the programme's prices and effects
    note: >-
      Guesses, in rand of 2026, for yearly screening and a disease manager who follows up everyone
      on ART. It doubles the rate of starting and halves that of stopping. Ask for a quotation.

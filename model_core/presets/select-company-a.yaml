name: select-company-a
description: >-
  What will HIV do to an employer's group risk costs, and does antiretroviral therapy (ART) help?
  Company A, a South African manufacturer with 10,397 staff, from 1985 to 2015, with prices of 2001
  in rand.

  A reconstruction of section 7 of "ASSA Multi-State Select Population Model", by Rosenberg,
  Johnson, Schneider and Dorrington, whose tables the sources cite. The incidence is not ASSA2000's,
  and what the paper leaves out is assumed.
model: select_population
include: [south-africa]

structure:
  start_year: 1985
  years: 31
  price_year: 2001
  sexes: [female, male]
  grades: [unskilled, semi_skilled, skilled, lower_management, senior_management]
  growth: exact_profile

parameters:
  incidence_scale: {distribution: lognormal, lower: 0.7, upper: 1.43, value: 1}
  grade_risk:
    by_grade:
      unskilled: {distribution: lognormal, lower: 0.8, upper: 1.25, value: 1}
      semi_skilled: {distribution: lognormal, lower: 0.33, upper: 0.75, value: 0.5}
      skilled: {distribution: lognormal, lower: 0.125, upper: 0.5, value: 0.25}
      lower_management: {distribution: lognormal, lower: 0.05, upper: 0.2, value: 0.1}
      senior_management: {distribution: lognormal, lower: 0.035, upper: 0.14, value: 0.07}
  incidence_ratio: {entrants: 1, members: grade_risk, former_members: grade_risk}
  incidence_lag: {entrants: 0, members: 0, former_members: 0}
  entrant_prevalence_ratio: grade_risk
  entry_probability:
    by_stage: {"1": 1, "2": 1, "3": 0.5, "4": 0.05}

  term_scale: {distribution: lognormal, lower: 0.85, upper: 1.18, value: 1}
  term_ratio: term_scale * where(age < 30, 1.1, where(age < 40, 1, where(age < 50, 0.9, 0.8)))
  median_months:
    no_art:
      by_stage:
        "1": 32 * term_ratio
        "2": 19 * term_ratio
        "3": 28 * term_ratio
        "4": 15 * term_ratio
    art:
      by_stage:
        "1": 72.18 * term_ratio
        "2": 36.09 * term_ratio
        "3": 28 * term_ratio
        "4": 15 * term_ratio

  national_art: {initiation: 0}
  art:
    start_year: 2002
    initiation:
      by_stage:
        "1": 0
        "2": {distribution: beta, mean: 0.02, sd: 0.005}
        "3": {distribution: beta, mean: 0.1, sd: 0.025}
        "4": {distribution: beta, mean: 0.2, sd: 0.05}
    entry_weight: # HAART's
      by_stage:
        "1": {by_art_stage: {"1": 0.729, "2": 0.243, "3": 0.027, "4": 0.001}}
        "2": {by_art_stage: {"1": 0.729, "2": 0.243, "3": 0.027, "4": 0.001}}
        "3": {by_art_stage: {"1": 0.4109, "2": 0.4254, "3": 0.1468, "4": 0.0169}}
        "4": {by_art_stage: {"1": 0.2905, "2": 0.4444, "3": 0.2266, "4": 0.0385}}
    cost: {distribution: gamma, mean: 10000, sd: 2000}

  light_mortality_ratio: {distribution: beta, mean: 0.5, sd: 0.05}
  heavy_mortality_weight:
    by_grade:
      unskilled: 0.75
      semi_skilled: 0.6
      skilled: 0.4
      lower_management: 0.2
      senior_management: 0
  disability: 0.002 * exp(0.07 * (age - 40))
  ill_health: disability
  aids_disability:
    no_art:
      by_stage:
        "1": 0.01
        "2": 0.01
        "3": {distribution: beta, mean: 0.05, sd: 0.01}
        "4": {distribution: beta, mean: 0.65, sd: 0.08}
    art: aids_disability.no_art
  retirement: where(age >= 55, 0.05, 0)
  withdrawal: {distribution: beta, mean: 0.08, sd: 0.015}
  promotion: 0.02

  salary:
    by_grade:
      unskilled: 35000
      semi_skilled: 60000
      skilled: 90000
      lower_management: 120000
      senior_management: 200000
  salary_inflation: 0
  medical_inflation: 0
  discount_rate: 0

  group_life: {salaries: 3, accelerator: 1}
  disability_lump_sum: {salaries: 3}
  short_term_income: {salaries: 0.75, waiting_months: 1, term_months: 11}
  long_term_income: {salaries: 0}
  funeral: {salaries: 0}
  valuation_interest: 0.03
  loading: 0.2991

  medical_cost:
    non_aids: 4000
    no_art:
      by_stage: {"1": 1000, "2": 1500, "3": 6000, "4": {distribution: gamma, mean: 18000, sd: 4000}}
    art: medical_cost.no_art
  productivity_loss:
    no_art:
      by_stage: {"1": 0, "2": 0, "3": 0.1, "4": {distribution: beta, mean: 0.3, sd: 0.08}}
    art: productivity_loss.no_art
  sick_leave:
    non_aids: 0.02
    no_art:
      by_stage: {"1": 0, "2": 0.01, "3": 0.05, "4": 0.2}
    art: sick_leave.no_art
  recruitment: {salaries: 0.15}
  training: {salaries: 0.25}

strategies:
  - name: no_art
    parameters: {art.initiation: 0}
  - name: dual_therapy
    parameters:
      art.cost: art.cost * 0.6
      art.entry_weight:
        by_stage:
          "1": {by_art_stage: {"1": 0.2905, "2": 0.4444, "3": 0.2266, "4": 0.0385}}
          "2": {by_art_stage: {"1": 0.2905, "2": 0.4444, "3": 0.2266, "4": 0.0385}}
          "3": {by_art_stage: {"1": 0.1242, "2": 0.3742, "3": 0.3758, "4": 0.1258}}
          "4": {by_art_stage: {"1": 0.0253, "2": 0.1827, "3": 0.4395, "4": 0.3525}}
  - name: haart

tables:
  workforce:
    csv: |
      sex,age_band,grade,headcount
      female,15-19,unskilled,12
      female,15-19,semi_skilled,6
      female,15-19,skilled,0
      female,15-19,lower_management,0
      female,15-19,senior_management,0
      female,20-24,unskilled,154
      female,20-24,semi_skilled,162
      female,20-24,skilled,24
      female,20-24,lower_management,4
      female,20-24,senior_management,0
      female,25-29,unskilled,291
      female,25-29,semi_skilled,589
      female,25-29,skilled,72
      female,25-29,lower_management,51
      female,25-29,senior_management,16
      female,30-34,unskilled,382
      female,30-34,semi_skilled,624
      female,30-34,skilled,128
      female,30-34,lower_management,44
      female,30-34,senior_management,22
      female,35-39,unskilled,460
      female,35-39,semi_skilled,618
      female,35-39,skilled,165
      female,35-39,lower_management,69
      female,35-39,senior_management,35
      female,40-44,unskilled,447
      female,40-44,semi_skilled,542
      female,40-44,skilled,255
      female,40-44,lower_management,86
      female,40-44,senior_management,43
      female,45-49,unskilled,315
      female,45-49,semi_skilled,375
      female,45-49,skilled,197
      female,45-49,lower_management,83
      female,45-49,senior_management,37
      female,50-54,unskilled,188
      female,50-54,semi_skilled,220
      female,50-54,skilled,168
      female,50-54,lower_management,58
      female,50-54,senior_management,21
      female,55-59,unskilled,112
      female,55-59,semi_skilled,116
      female,55-59,skilled,80
      female,55-59,lower_management,37
      female,55-59,senior_management,16
      female,60-64,unskilled,44
      female,60-64,semi_skilled,69
      female,60-64,skilled,27
      female,60-64,lower_management,11
      female,60-64,senior_management,7
      male,15-19,unskilled,7
      male,15-19,semi_skilled,2
      male,15-19,skilled,0
      male,15-19,lower_management,0
      male,15-19,senior_management,0
      male,20-24,unskilled,75
      male,20-24,semi_skilled,71
      male,20-24,skilled,10
      male,20-24,lower_management,9
      male,20-24,senior_management,0
      male,25-29,unskilled,133
      male,25-29,semi_skilled,154
      male,25-29,skilled,55
      male,25-29,lower_management,41
      male,25-29,senior_management,33
      male,30-34,unskilled,160
      male,30-34,semi_skilled,170
      male,30-34,skilled,42
      male,30-34,lower_management,55
      male,30-34,senior_management,73
      male,35-39,unskilled,140
      male,35-39,semi_skilled,167
      male,35-39,skilled,31
      male,35-39,lower_management,50
      male,35-39,senior_management,88
      male,40-44,unskilled,106
      male,40-44,semi_skilled,170
      male,40-44,skilled,38
      male,40-44,lower_management,48
      male,40-44,senior_management,96
      male,45-49,unskilled,84
      male,45-49,semi_skilled,157
      male,45-49,skilled,37
      male,45-49,lower_management,32
      male,45-49,senior_management,66
      male,50-54,unskilled,66
      male,50-54,semi_skilled,94
      male,50-54,skilled,26
      male,50-54,lower_management,31
      male,50-54,senior_management,81
      male,55-59,unskilled,27
      male,55-59,semi_skilled,59
      male,55-59,skilled,14
      male,55-59,lower_management,14
      male,55-59,senior_management,50
      male,60-64,unskilled,18
      male,60-64,semi_skilled,13
      male,60-64,skilled,4
      male,60-64,lower_management,2
      male,60-64,senior_management,16

sources:
  structure: {basis: published, note: "Sections 7.1.2, 7.2 and 7.8.1. The horizon is assumed."}
  tables.workforce: {basis: published, note: "Table 1, spread evenly within each age band."}
  strategies:
    basis: fitted
    note: >-
      Dual therapy's mix is fitted as for art.entry_weight. That it costs 60% of HAART is assumed.
  parameters.incidence_scale:
    basis: assumed
    note: At 1 it leaves incidence as it is. The interval is a guess.
  parameters.grade_risk: {basis: published, note: "Table 2. The intervals are guesses."}
  parameters.incidence_ratio:
    basis: assumed
    note: Members follow Table 2, and are taken to keep their grade's risk when they leave.
  parameters.incidence_lag: {basis: published, note: "Section 7.4."}
  parameters.entrant_prevalence_ratio: {basis: assumed, note: "Table 2, for entrants too."}
  parameters.entry_probability: {basis: published, note: "Table 7."}
  parameters.term_scale: {basis: assumed, note: "The interval is a guess."}
  parameters.term_ratio:
    basis: assumed
    note: The paper adjusts for age, and gives only ages 30-39.
  parameters.median_months.no_art: {basis: published, note: "Table 3."}
  parameters.median_months.art:
    basis: fitted
    note: To Table 5, by `python -m fitting.art`.
    era: &era {first: 2001, last: 2015, instead: select-company-2026}
  parameters.national_art:
    basis: published
    note: "Section 3.2.3: no entrant has had ART."
    era: *era
  parameters.art.start_year: {basis: published, note: "Section 7.11.1."}
  parameters.art.initiation:
    basis: published
    note: Table 4. The spreads are guesses.
    era: *era
  parameters.art.entry_weight:
    basis: fitted
    note: To Table 5, by `python -m fitting.art`. Stage 1, which it lacks, is as stage 2.
    era: *era
  parameters.art.cost: {basis: assumed, stand_in: the price of ART, note: "A guess.", era: *era}
  parameters.light_mortality_ratio:
    basis: assumed
    note: A guess, in place of the SA85-90 Light table.
  parameters.heavy_mortality_weight:
    basis: assumed
    note: The ends are the example in 3.3.9.2.
  parameters.disability: {basis: assumed, stand_in: non-AIDS disability, note: "A guess."}
  parameters.ill_health: {basis: published, note: "Equal to disability, as in section 4.2."}
  parameters.aids_disability.no_art:
    basis: published
    note: Section 7.7. The spreads are guesses.
  parameters.aids_disability.art: {basis: assumed, note: "As in the HIV stage of that number."}
  parameters.retirement: {basis: assumed, note: "A guess."}
  parameters.withdrawal: {basis: assumed, stand_in: withdrawals, note: "A guess."}
  parameters.promotion: {basis: assumed, note: "A guess."}
  parameters.salary:
    basis: assumed
    stand_in: salaries
    note: Within Table 2's bands, in rand of 2001.
    era: *era
  parameters.salary_inflation: {basis: assumed, note: "At 0, results are in the prices given."}
  parameters.medical_inflation: {basis: assumed, note: "As for salaries."}
  parameters.discount_rate: {basis: assumed, note: "The paper discounts no results."}
  parameters.group_life.salaries: {basis: published, note: "Section 7.11.5.1."}
  parameters.group_life.accelerator:
    basis: assumed
    note: The two lump sums are equal, so one is taken to bring the other forward.
  parameters.disability_lump_sum: {basis: published, note: "Section 7.11.5.1."}
  parameters.short_term_income:
    basis: published
    note: Section 7.11.5.1. Every disability is taken to claim both this and the lump sum.
  parameters.long_term_income: {basis: published, note: "Company A has none."}
  parameters.funeral: {basis: published, note: "Company A has none."}
  parameters.valuation_interest: {basis: assumed, note: "A guess, net of inflation."}
  parameters.loading:
    basis: fitted
    note: Solved for a group_risk_rate of 2.7% with incidence_scale at 0, as in 7.11.5.3.
  parameters.medical_cost: {basis: assumed, stand_in: medical costs, note: "A guess.", era: *era}
  parameters.productivity_loss: {basis: assumed, stand_in: lost productivity, note: "A guess."}
  parameters.sick_leave: {basis: assumed, stand_in: sick leave, note: "A guess."}
  parameters.recruitment: {basis: assumed, stand_in: recruitment costs, note: "A guess."}
  parameters.training: {basis: assumed, stand_in: training costs, note: "A guess."}

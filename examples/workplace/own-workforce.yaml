# An invented company of 2,060 people. What is not given here is the preset's: the course of HIV,
# and how many are diagnosed and on ART today.
name: Our own workforce
description: Would a treatment programme pay, from 2026 to 2035? All money is in rand of 2026.
preset: workplace-2026

structure:
  age_bands: [20-29, 30-39, 40-49, 50-64] # youngest first
  grades: [operator, supervisor, manager] # lowest first

tables:
  workforce:
    csv: |
      sex,age_band,grade,headcount,salary,prevalence
      female,20-29,operator,150,151000,0.13
      female,30-39,operator,170,168000,0.26
      female,40-49,operator,110,181000,0.38
      female,50-64,operator,50,185000,0.26
      male,20-29,operator,290,151000,0.05
      male,30-39,operator,380,168000,0.11
      male,40-49,operator,260,181000,0.21
      male,50-64,operator,130,185000,0.18
      female,20-29,supervisor,20,357000,0.08
      female,30-39,supervisor,50,399000,0.16
      female,40-49,supervisor,40,430000,0.23
      female,50-64,supervisor,20,441000,0.16
      male,20-29,supervisor,30,357000,0.03
      male,30-39,supervisor,100,399000,0.07
      male,40-49,supervisor,90,430000,0.13
      male,50-64,supervisor,50,441000,0.11
      female,20-29,manager,0,798000,0.04
      female,30-39,manager,15,945000,0.08
      female,40-49,manager,15,1092000,0.11
      female,50-64,manager,10,1176000,0.08
      male,20-29,manager,5,798000,0.01
      male,30-39,manager,20,945000,0.03
      male,40-49,manager,30,1092000,0.06
      male,50-64,manager,25,1176000,0.05

parameters:
  # The table gives these two.
  salary: null
  start_prevalence: null

  # The preset gives these for its own bands.
  band_age: {by_age_band: {20-29: 25, 30-39: 35, 40-49: 45, 50-64: 57}}
  ageing: {by_age_band: {20-29: 1 / 10, 30-39: 1 / 10, 40-49: 1 / 10, 50-64: 1 / 15}}

  # Recruits' prevalence and the staff's incidence, over the nation's.
  relative_risk: {by_grade: {operator: 1, supervisor: 0.6, manager: 0.3}}
  hiv_negative_separation:
    disability: 0.002
    other: {by_grade: {operator: 0.07, supervisor: 0.06, manager: 0.06}}

  death_benefit_salaries: 4
  disability_benefit_salaries: 3
  replacement_cost_salaries: {by_grade: {operator: 0.3, supervisor: 0.5, manager: 1}}
  care_price_ratio: 1 # the company pays for about half of its staff's care
  absence_scale: {distribution: lognormal, lower: 0.5, upper: 1.3, value: 0.8}
  discount_rate: 0.05

  # The quotation, and what it is hoped to do.
  offer:
    testing: 0.5
    uptake_ratio: {distribution: lognormal, lower: 1.2, upper: 3.3, value: 2}
    loss_ratio: {distribution: beta, mean: 0.5, sd: 0.15}
    art_cost: 2000
    cost_per_employee: 120
  # It covers partners on ART too, at the same price.
  dependant_art: {per_hiv_positive: 0.3}

analysis: {type: psa, draws: 1000, seed: 2015, interval: 0.9}

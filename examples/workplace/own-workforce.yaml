# An invented company of 2,060 people, with money in 2010 rand. What is not given here is the
# preset's: the course of HIV, the care programme, and the costs of care.
name: Our own workforce
preset: workplace-mining

structure:
  age_bands: [20-29, 30-39, 40-49, 50-64] # youngest first
  grades: [operator, supervisor, manager] # lowest first

tables:
  workforce:
    csv: |
      sex,age_band,grade,headcount,salary,prevalence
      female,20-29,operator,150,72000,0.19
      female,30-39,operator,170,80000,0.26
      female,40-49,operator,110,86000,0.18
      female,50-64,operator,50,88000,0.09
      male,20-29,operator,290,72000,0.09
      male,30-39,operator,380,80000,0.21
      male,40-49,operator,260,86000,0.19
      male,50-64,operator,130,88000,0.11
      female,20-29,supervisor,20,170000,0.10
      female,30-39,supervisor,50,190000,0.14
      female,40-49,supervisor,40,205000,0.10
      female,50-64,supervisor,20,210000,0.05
      male,20-29,supervisor,30,170000,0.05
      male,30-39,supervisor,100,190000,0.11
      male,40-49,supervisor,90,205000,0.10
      male,50-64,supervisor,50,210000,0.06
      female,20-29,manager,0,380000,0.04
      female,30-39,manager,15,450000,0.05
      female,40-49,manager,15,520000,0.04
      female,50-64,manager,10,560000,0.02
      male,20-29,manager,5,380000,0.02
      male,30-39,manager,20,450000,0.04
      male,40-49,manager,30,520000,0.04
      male,50-64,manager,25,560000,0.02

parameters:
  # The table gives these two.
  salary: null
  start_prevalence: null

  # The preset gives these for its own grades and bands.
  ageing: {by_age_band: {20-29: 1 / 10, 30-39: 1 / 10, 40-49: 1 / 10, 50-64: 1 / 15}}
  promotion: {by_grade: {operator: 0.01, supervisor: 0.01, manager: 0}}
  grade_risk: {by_grade: {operator: 4, supervisor: 2, manager: 1}}
  hiv_negative_separation:
    death: 0.004
    disability: 0.002
    other: {by_grade: {operator: 0.04, supervisor: 0.05, manager: 0.06}}

  death_benefit_salaries: 4
  disability_benefit_salaries: 3
  replacement_cost_salaries: {by_grade: {operator: 0.3, supervisor: 0.5, manager: 1}}
  exchange_rate: 1 # results in rand
  discount_rate: 0.05

analysis: {type: psa, draws: 1000, seed: 2015, interval: 0.9}

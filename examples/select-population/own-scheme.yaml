# The staff, salaries and prices here are made up.
name: A small employer's group benefits, with and without an HIV programme
preset: select-company-a

structure:
  start_year: 2003
  years: 10
  price_year: 2003
  grades: [staff, managers]

tables:
  workforce:
    csv: |
      sex,age_band,grade,headcount,salary
      female,20-34,staff,310,45000
      female,35-49,staff,260,55000
      female,50-64,staff,90,60000
      female,20-34,managers,15,130000
      female,35-49,managers,40,170000
      female,50-64,managers,20,187500
      male,20-34,staff,280,45000
      male,35-49,staff,240,55000
      male,50-64,staff,110,60000
      male,20-34,managers,20,130000
      male,35-49,managers,45,170000
      male,50-64,managers,25,187500

parameters:
  salary: null # the table gives it
  grade_risk: {by_grade: {staff: 0.8, managers: 0.2}}
  heavy_mortality_weight: {by_grade: {staff: 0.6, managers: 0.1}}
  long_term_income: {salaries: 0.75, waiting_months: 12}
  disability_lump_sum: {salaries: 0}
  group_life: {salaries: 2, accelerator: 0}
  funeral: {salaries: 0.1}
  salary_inflation: 0.05
  medical_inflation: 0.07
  income_escalation: 0.05
  valuation_interest: 0.08
  discount_rate: 0.08
  art: {start_year: 2004, cost: 9000}

strategies:
  - name: no_programme
    parameters: {art.initiation: 0}
  - name: programme
    parameters:
      art.initiation: 0.5
      prevention.effect: 0.2
      programme.setup_cost: 50000
      programme.yearly_cost: 37500

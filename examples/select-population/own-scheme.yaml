# The staff, salaries and prices here are made up.
name: A small employer's group benefits, with and without an HIV programme
description: From 2026 to 2035, in each year's rand. The programme would begin in 2027.
preset: select-company-2026

structure:
  grades: [staff, managers]
  retirement_age: 63

tables:
  workforce:
    csv: |
      sex,age_band,grade,headcount,salary
      female,20-34,staff,310,180000
      female,35-49,staff,260,220000
      female,50-62,staff,90,240000
      female,20-34,managers,15,520000
      female,35-49,managers,40,680000
      female,50-62,managers,20,750000
      male,20-34,staff,280,180000
      male,35-49,staff,240,220000
      male,50-62,staff,110,240000
      male,20-34,managers,20,520000
      male,35-49,managers,45,680000
      male,50-62,managers,25,750000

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
  spouse_art: {per_hiv_positive: 0.3}
  offer: {art_cost: 2000, setup_cost: 100000, yearly_cost: 200000}

strategies:
  - name: todays_care
  - name: programme
    from_year: 2027
    parameters:
      art.initiation: 1 - (1 - art.initiation) ** offer.uptake_ratio
      art.interruption: art.interruption * offer.interruption_ratio
      art.cost: offer.art_cost
      prevention.effect: 0.2
      programme.setup_cost: offer.setup_cost
      programme.yearly_cost: offer.yearly_cost

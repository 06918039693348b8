# With a willingness to pay of 0, net benefit is the saving.
name: What the saving from workplace ART rests on
preset: workplace-mining
analysis:
  type: sensitivity
  wtp: [0]
  ranges:
    salary_scale: [0.5, 1.5]
    death_benefit_salaries: [1, 5]
    disability_benefit_salaries: [1, 5]
    art_cost: [7000, 22000]
    start_prevalence: [0.1, 0.3]
    incidence_scale: [0.5, 1.5]
    discount_rate: [0, 0.08]
    hiv_positive_separation.death.under_50: [0.597, 0.742]

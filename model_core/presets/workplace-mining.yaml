name: workplace-mining
description: >-
  What does HIV cost an employer, and does providing antiretroviral therapy (ART) save money? A
  South African mining company from 2003 to 2022, with inputs in 2010 rand and results in 2010 US
  dollars.

  A reconstruction of the Workplace Impact Model of Meyer-Rath and colleagues (PLoS Medicine 12(9),
  e1001869, 2015) from its supplement (CC BY), whose tables the sources cite. The company's own
  figures are not in the supplement, so the preset assumes them.
model: workplace

structure:
  start_year: 2003
  years: 20
  sexes: [female, male]
  age_bands: ["20-29", "30-49", "50-59"]
  # No company's own grades have these names, so none takes these grades' values by accident.
  grades: [mine_1, mine_2, mine_3, mine_4, mine_5, mine_6]

parameters:
  discount_rate: 0
  exchange_rate: 7.3159 # rand to the US dollar

  salary:
    by_grade:
      mine_1: 60000
      mine_2: 65000
      mine_3: 90000
      mine_4: 170000
      mine_5: 290000
      mine_6: 550000
  salary_scale: 1
  working_days: 260
  death_benefit_salaries: 3
  disability_benefit_salaries: 3
  replacement_cost_salaries: 0.5

  target_scale: 1
  ageing:
    by_age_band: {"20-29": 0.1, "30-49": 0.05, "50-59": 0.1}
  promotion:
    by_grade: {mine_1: 0.1, mine_2: 0.02, mine_3: 0.02, mine_4: 0.02, mine_5: 0.01, mine_6: 0}

  hiv_negative_separation:
    death:
      by_grade:
        mine_1: {distribution: beta, alpha: 15, beta: 1496}
        mine_2: {distribution: beta, alpha: 11, beta: 5115}
        mine_3: {distribution: beta, alpha: 69, beta: 12083}
        mine_4: {distribution: beta, alpha: 36, beta: 10239}
        mine_5: {distribution: beta, alpha: 15, beta: 5395}
        mine_6: {distribution: beta, alpha: 10, beta: 3855}
    disability:
      by_grade:
        mine_1: {distribution: beta, alpha: 10, beta: 1501}
        mine_2: {distribution: beta, alpha: 4, beta: 5122}
        mine_3: {distribution: beta, alpha: 26, beta: 12126}
        mine_4: {distribution: beta, alpha: 25, beta: 10250}
        mine_5: {distribution: beta, alpha: 5, beta: 5405}
        mine_6: {distribution: beta, alpha: 1, beta: 3864}
    other:
      by_grade:
        mine_1: {distribution: beta, alpha: 85, beta: 1426}
        mine_2: {distribution: beta, alpha: 77, beta: 5049}
        mine_3: {distribution: beta, alpha: 216, beta: 11936}
        mine_4: {distribution: beta, alpha: 876, beta: 9399}
        mine_5: {distribution: beta, alpha: 259, beta: 5151}
        mine_6: {distribution: beta, alpha: 229, beta: 3636}
  hiv_positive_separation:
    death:
      by_cd4:
        over_350: {distribution: beta, alpha: 30, beta: 1546}
        "200_350": {distribution: beta, alpha: 47, beta: 1146}
        "100_199": {distribution: beta, alpha: 62, beta: 608}
        "50_99": {distribution: beta, alpha: 55, beta: 168}
        under_50: {distribution: beta, alpha: 117, beta: 57}
    disability:
      by_cd4:
        over_350: {distribution: beta, alpha: 12, beta: 1563}
        "200_350": {distribution: beta, alpha: 18, beta: 1175}
        "100_199": {distribution: beta, alpha: 14, beta: 655}
        "50_99": {distribution: beta, alpha: 6, beta: 217}
        under_50: {distribution: beta, alpha: 24, beta: 150}
    other:
      by_cd4:
        over_350: {distribution: beta, alpha: 110, beta: 1466}
        "200_350": {distribution: beta, alpha: 97, beta: 1095}
        "100_199": {distribution: beta, alpha: 57, beta: 612}
        "50_99": {distribution: beta, alpha: 20, beta: 203}
        under_50: {distribution: beta, alpha: 22, beta: 152}

  start_prevalence: 0.2
  start_tested_share: 0.15
  start_on_art: 0
  start_cd4_weight: 1 # the same in every band
  recruit_prevalence: {distribution: beta, alpha: 32, beta: 882}
  recruit_on_art: 0
  recruit_cd4_weight:
    by_cd4: {over_350: 1576, "200_350": 1193, "100_199": 670, "50_99": 223, under_50: 174}

  incidence:
    interpolation: step
    by_year:
      "2003": 0.017
      "2005": 0.019
      "2006": 0.022
      "2007": 0.016
      "2008": 0.014
      "2009": 0.016
      "2010": 0.015
  incidence_scale: 1
  # The triangle of 1.2%, 1.7% and 2.6%, divided by its mode.
  incidence_uncertainty:
    {distribution: triangular, min: 0.7058823529, mode: 1, max: 1.5294117647, value: 1}
  grade_risk:
    by_grade: {mine_1: 0.5, mine_2: 1.5, mine_3: 1.4, mine_4: 0.8, mine_5: 0.5, mine_6: 0.2}
  infection_cd4_weight:
    by_cd4: {over_350: 1, "200_350": 0.5, "100_199": 0.3, "50_99": 0.2, under_50: 0.1}

  # Where people were a quarter later, as counts.
  cd4_moves:
    no_care:
      by_cd4:
        over_350:
          by_next_cd4:
            distribution: dirichlet
            names: &bands [over_350, "200_350", "100_199", "50_99", under_50]
            counts: [3852, 193, 33, 5, 10]
        "200_350":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 2516, 159, 24, 26]}
        "100_199":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 0, 1914, 81, 43]}
        "50_99":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 0, 0, 706, 74]}
        under_50:
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 0, 0, 0, 915]}
    wellness:
      by_cd4:
        over_350:
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [903, 135, 11, 1, 1]}
        "200_350":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [80, 355, 62, 1, 0]}
        "100_199":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [1, 32, 82, 19, 5]}
        "50_99":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 2, 8, 22, 8]}
        under_50:
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 2, 2, 4, 20]}
    art:
      by_cd4:
        over_350:
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [1490, 104, 3, 0, 2]}
        "200_350":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [169, 593, 37, 0, 0]}
        "100_199":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [5, 81, 202, 5, 1]}
        "50_99":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 1, 13, 15, 3]}
        under_50:
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [1, 0, 2, 1, 2]}

  testing: {by_year: {"2003": 0.3, "2008": 0.9}}
  wellness_uptake: 0.8
  art_uptake: {by_year: {"2003": 0.4, "2010": 1, "2011": 2}}
  art_eligibility:
    by_cd4:
      over_350: 0
      "200_350": {by_year: {"2003": 0, "2011": 1}, interpolation: step}
      "100_199": 1
      "50_99": 1
      under_50: 1
  direct_art_ratio: 0.5
  treatment_failure:
    interpolation: step
    by_year:
      "2003": {distribution: beta, alpha: 53, beta: 422}
      "2007": {distribution: beta, alpha: 81, beta: 920}
  resuppression: 0.001
  second_line_uptake: 0.5
  loss_to_follow_up:
    wellness:
      interpolation: step
      by_year:
        "2003": {distribution: beta, alpha: 7, beta: 1045}
        "2007": {distribution: beta, alpha: 31, beta: 1754}
    art:
      interpolation: step
      by_year:
        "2003": {distribution: beta, alpha: 40, beta: 435}
        "2007": {distribution: beta, alpha: 99, beta: 902}

  art_cost: {distribution: gamma, shape: 1034, scale: 14.13056093}
  inpatient_cost:
    no_art:
      by_cd4:
        over_350: {distribution: gamma, shape: 4.4, scale: 609.0909091}
        "200_350": {distribution: gamma, shape: 15, scale: 226.8666667}
        "100_199": {distribution: gamma, shape: 23, scale: 193.7391304}
        "50_99": {distribution: gamma, shape: 18, scale: 814.3333333}
        under_50: {distribution: gamma, shape: 22, scale: 419.4090909}
    art:
      by_cd4:
        over_350: {distribution: gamma, shape: 62, scale: 28.69354839}
        "200_350": {distribution: gamma, shape: 19, scale: 56}
        "100_199": {distribution: gamma, shape: 2.8, scale: 626.7857143}
        "50_99": {distribution: gamma, shape: 18, scale: 134.7777778}
        under_50: {distribution: gamma, shape: 26, scale: 358.7307692}
  outpatient_cost:
    no_art:
      by_cd4:
        over_350: {distribution: gamma, shape: 54, scale: 25.05555556}
        "200_350": {distribution: gamma, shape: 141, scale: 8.588652482}
        "100_199": {distribution: gamma, shape: 67, scale: 18.70149254}
        "50_99": {distribution: gamma, shape: 54, scale: 19.12962963}
        under_50: {distribution: gamma, shape: 11, scale: 181.6363636}
    art:
      by_cd4:
        over_350: {distribution: gamma, shape: 704, scale: 1.387784091}
        "200_350": {distribution: gamma, shape: 1015, scale: 0.9783251232}
        "100_199": {distribution: gamma, shape: 62, scale: 15.53225806}
        "50_99": {distribution: gamma, shape: 373, scale: 2.654155496}
        under_50: {distribution: gamma, shape: 84, scale: 14}
  absent_days:
    no_art:
      by_cd4:
        over_350: {distribution: normal, mean: 4.59, sd: 0.56}
        "200_350": {distribution: normal, mean: 3.78, sd: 0.25}
        "100_199": {distribution: normal, mean: 6.06, sd: 0.37}
        "50_99": {distribution: normal, mean: 9.63, sd: 0.76}
        under_50: {distribution: normal, mean: 13.8, sd: 0.96}
    art:
      by_cd4:
        over_350: {distribution: normal, mean: 2.64, sd: 0.13}
        "200_350": {distribution: normal, mean: 3.18, sd: 0.1}
        "100_199": {distribution: normal, mean: 4.02, sd: 0.16}
        "50_99": {distribution: normal, mean: 5.64, sd: 0.35}
        under_50: {distribution: normal, mean: 13.83, sd: 0.9}

tables:
  workforce:
    csv: |
      sex,age_band,grade,headcount
      female,20-29,mine_1,8.7967
      female,30-49,mine_1,26.3900
      female,50-59,mine_1,8.7967
      male,20-29,mine_1,64.5088
      male,30-49,mine_1,193.5265
      male,50-59,mine_1,64.5088
      female,20-29,mine_2,29.8423
      female,30-49,mine_2,89.5268
      female,50-59,mine_2,29.8423
      male,20-29,mine_2,218.8434
      male,30-49,mine_2,656.5302
      male,50-59,mine_2,218.8434
      female,20-29,mine_3,70.7459
      female,30-49,mine_3,212.2376
      female,50-59,mine_3,70.7459
      male,20-29,mine_3,518.8031
      male,30-49,mine_3,1556.4094
      male,50-59,mine_3,518.8031
      female,20-29,mine_4,59.8185
      female,30-49,mine_4,179.4554
      female,50-59,mine_4,59.8185
      male,20-29,mine_4,438.6687
      male,30-49,mine_4,1316.0062
      male,50-59,mine_4,438.6687
      female,20-29,mine_5,31.4957
      female,30-49,mine_5,94.4870
      female,50-59,mine_5,31.4957
      male,20-29,mine_5,230.9682
      male,30-49,mine_5,692.9045
      male,50-59,mine_5,230.9682
      female,20-29,mine_6,22.5011
      female,30-49,mine_6,67.5032
      female,50-59,mine_6,22.5011
      male,20-29,mine_6,165.0077
      male,30-49,mine_6,495.0232
      male,50-59,mine_6,165.0077

strategies:
  - {name: no_art, parameters: {art_uptake: 0, art_coverage_target: 0}}
  - {name: art}

analysis: {type: projection}

sources:
  structure: {basis: published, note: "Table S1 and the nomenclature."}
  structure.age_bands:
    basis: assumed
    note: The supplement has three bands, and does not give their ages.
  strategies: {basis: assumed, note: "That the comparator keeps testing and wellness care."}
  tables.workforce:
    basis: assumed
    stand_in: headcount
    note: >-
      9,300 people, from a press report of Anglo Coal's staff. Grades go by Table S2's HIV-negative
      employee-years. That 12% are women, and the age bands hold 20%, 60% and 20%, is a guess.
      Recruits have the same mix, as in Table S1.
  parameters.discount_rate:
    basis: assumed
    note: The abstract's figures are taken to be undiscounted.
  parameters.exchange_rate:
    basis: assumed
    stand_in: the exchange rate
    note: Rand to the US dollar, at the market average of 2010. The paper's own rate is not known.
  parameters.salary: {basis: assumed, stand_in: salaries, note: "A guess, in 2010 rand."}
  parameters.salary_scale: {basis: assumed, note: "At 1 it leaves the salaries as they are."}
  parameters.working_days: {basis: assumed, note: "A guess."}
  parameters.death_benefit_salaries:
    basis: assumed
    stand_in: death benefits
    note: What the Mineworkers Provident Fund pays.
  parameters.disability_benefit_salaries:
    basis: assumed
    stand_in: disability benefits
    note: As for a death.
  parameters.replacement_cost_salaries:
    basis: assumed
    stand_in: replacement costs
    note: A guess at recruitment and training.
  parameters.target_scale:
    basis: assumed
    note: Table S1 holds the staff level from 2010. Here it is level throughout.
  parameters.ageing: {basis: assumed, note: "From bands of 10, 20 and 10 years."}
  parameters.promotion: {basis: assumed, note: "A guess."}
  parameters.hiv_negative_separation:
    basis: published
    note: Table S2. Its retrenchment rates are not used.
  parameters.hiv_negative_separation.disability.mine_3:
    basis: corrected
    note: Printed as Beta(26,12,126).
  parameters.hiv_negative_separation.disability.mine_4:
    basis: corrected
    note: Printed as Beta(25,10,250).
  parameters.hiv_positive_separation:
    basis: published
    note: Table S2.
    era: &era {first: 2003, last: 2022, instead: workplace-2026}
  parameters.hiv_positive_separation.death.50_99:
    basis: corrected
    note: Printed as Beta(55,167). The other causes count 223 years in this band.
  parameters.hiv_positive_separation.disability.200_350:
    basis: corrected
    note: Printed as Beta(4,5122), which is another row's. These counts give its mean of 1.51%.
  parameters.start_prevalence: {basis: assumed, stand_in: starting prevalence, note: "A guess."}
  parameters.start_tested_share: {basis: assumed, note: "A guess.", era: *era}
  parameters.start_on_art: {basis: published, note: "Table S1 starts nobody in care.", era: *era}
  parameters.recruit_on_art:
    basis: published
    note: Recruits enter untested or in no care.
    era: *era
  parameters.start_cd4_weight: {basis: published, note: "Table S1.", era: *era}
  parameters.recruit_prevalence:
    basis: corrected
    note: Table S2 prints Beta(32,914), but its mean makes 914 the total.
    era: *era
  parameters.recruit_cd4_weight:
    basis: assumed
    note: Table S2's HIV-positive employee-years in each band.
  parameters.incidence: {basis: published, note: "Table S2.", era: *era}
  parameters.incidence.2003: {basis: assumed, note: "The mode of Table S2's triangle."}
  parameters.incidence.2010: {basis: assumed, note: "The mean of 2008 and 2009."}
  parameters.incidence_scale: {basis: assumed, note: "At 1 it leaves incidence as it is."}
  parameters.incidence_uncertainty:
    basis: published
    note: Table S2's triangle, as a multiplier.
  parameters.grade_risk: {basis: assumed, note: "A guess."}
  parameters.infection_cd4_weight:
    basis: corrected
    note: >-
      Table S1's weights, reversed. As printed, 48% of new infections would start below CD4 50. This
      is a judgement.
  parameters.cd4_moves: {basis: published, note: "The counts that follow Table S2."}
  parameters.testing: {basis: assumed, note: "A guess."}
  parameters.wellness_uptake: {basis: assumed, note: "A guess."}
  parameters.art_uptake: {basis: assumed, note: "A guess."}
  parameters.art_eligibility:
    basis: assumed
    note: Below CD4 200 until 2010, and up to 350 from 2011.
    era: *era
  parameters.direct_art_ratio: {basis: assumed, note: "A guess."}
  parameters.treatment_failure: {basis: published, note: "Table S2."}
  parameters.treatment_failure.2007:
    basis: corrected
    note: Printed as Beta(81,918). These counts give its mean of 8.09%.
  parameters.resuppression: {basis: published, note: "The nomenclature's footnote."}
  parameters.second_line_uptake: {basis: assumed, note: "A guess."}
  parameters.loss_to_follow_up: {basis: published, note: "Table S2."}
  parameters.loss_to_follow_up.art.2007:
    basis: corrected
    note: Printed as Beta(99.1001), in which 1001 is the total.
  parameters.art_cost:
    basis: corrected
    note: In 2010 rand, with Table S2's shape. Its scale is rounded, so this is its mean over the shape.
    era: *era
  parameters.inpatient_cost:
    basis: corrected
    note: As for art_cost. The mean printed as 1,4658 is 14,658.
  parameters.outpatient_cost: {basis: corrected, note: "As for art_cost."}
  parameters.absent_days:
    basis: published
    note: Table S2, with the standard deviations as printed. Its intervals imply 1.7 times more.

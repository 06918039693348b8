name: workplace-2026
description: >-
  What does HIV cost an employer today, and would a treatment programme pay? An invented South
  African company of 5,000 staff at the nation's risk, from 2026 to 2035, with prices of 2026 in
  rand. Today the state treats all who come forward. The programme adds screening and care at work.

  The model is the Workplace Impact Model of Meyer-Rath and colleagues (PLoS Medicine 12(9),
  e1001869, 2015). Its epidemic, ART and survival are fitted to the Thembisa model. The company and
  the programme are assumed.
model: workplace
include: [south-africa-workplace]

structure:
  start_year: 2026
  years: 10
  sexes: [female, male]
  age_bands: ["20-24", "25-29", "30-34", "35-39", "40-44", "45-49", "50-54", "55-59", "60-64"]
  # No company's own grades have these names, so none takes these grades' values by accident.
  grades: [example_1, example_2, example_3]

parameters:
  discount_rate: 0.03

  # The middle of each band, at which the nation's tables are read.
  band_age:
    by_age_band:
      "20-24": 22.5
      "25-29": 27.5
      "30-34": 32.5
      "35-39": 37.5
      "40-44": 42.5
      "45-49": 47.5
      "50-54": 52.5
      "55-59": 57.5
      "60-64": 62.5
  ageing:
    by_age_band:
      "20-24": 1 / 5
      "25-29": 1 / 5
      "30-34": 1 / 5
      "35-39": 1 / 5
      "40-44": 1 / 5
      "45-49": 1 / 5
      "50-54": 1 / 5
      "55-59": 1 / 5
      "60-64": 1 / 5
  recruit_age_weight: exp(-(((band_age - 25) / 12) ** 2))
  promotion: 0.01
  salary:
    by_grade: {example_1: 160000, example_2: 340000, example_3: 800000}
  working_days: 260
  death_benefit_salaries: 3
  disability_benefit_salaries: 3
  replacement_cost_salaries: 0.5

  hiv_negative_separation:
    death:
      by_sex:
        female: interpolate(mortality.female, band_age)
        male: interpolate(mortality.male, band_age)
    disability: 0.002
    other: 0.08
  # AIDS deaths are given at age 30, and rise by a ninth for each ten years.
  aids_scale: {distribution: lognormal, lower: 0.7, upper: 1.43, value: 1}
  aids_ratio: aids_scale * 1.11 ** ((band_age - 30) / 10)
  aids_deaths_off_art:
    by_cd4:
      over_350: 0
      "200_350": untreated_aids_mortality.from_200 * aids_ratio
      "100_199": untreated_aids_mortality.under_200 * aids_ratio
      "50_99": untreated_aids_mortality.under_200 * aids_ratio
      under_50: untreated_aids_mortality.under_200 * aids_ratio
  aids_deaths_on_art: treated_aids_mortality * aids_ratio
  disabilities_per_aids_death: 0.3
  hiv_positive_separation:
    death: hiv_negative_separation.death + aids_deaths_off_art
    disability: hiv_negative_separation.disability + disabilities_per_aids_death * aids_deaths_off_art
    other: hiv_negative_separation.other
  art_separation:
    death: hiv_negative_separation.death + aids_deaths_on_art
    disability: hiv_negative_separation.disability + disabilities_per_aids_death * aids_deaths_on_art

  # The staff's risk over the nation's. grade_risk then shares it among the grades.
  relative_risk: {distribution: lognormal, lower: 0.8, upper: 1.25, value: 1}
  grade_risk: 1
  national_prevalence:
    by_sex:
      female:
        by_year:
          "2026": interpolate(prevalence.female_2026, band_age)
          "2036": interpolate(prevalence.female_2036, band_age)
      male:
        by_year:
          "2026": interpolate(prevalence.male_2026, band_age)
          "2036": interpolate(prevalence.male_2036, band_age)
  national_incidence:
    by_sex:
      female:
        by_year:
          "2026": interpolate(incidence.female_2026, band_age)
          "2036": interpolate(incidence.female_2036, band_age)
      male:
        by_year:
          "2026": interpolate(incidence.male_2026, band_age)
          "2036": interpolate(incidence.male_2036, band_age)
  recruit_tested_share:
    by_sex:
      female:
        by_year:
          "2026": interpolate(diagnosed.female_2026, band_age)
          "2036": interpolate(diagnosed.female_2036, band_age)
      male:
        by_year:
          "2026": interpolate(diagnosed.male_2026, band_age)
          "2036": interpolate(diagnosed.male_2036, band_age)
  recruit_on_art:
    by_sex:
      female:
        by_year:
          "2026": interpolate(on_art.female_2026, band_age)
          "2036": interpolate(on_art.female_2036, band_age)
      male:
        by_year:
          "2026": interpolate(on_art.male_2026, band_age)
          "2036": interpolate(on_art.male_2036, band_age)
  start_prevalence: national_prevalence * relative_risk
  recruit_prevalence: national_prevalence * relative_risk
  incidence: national_incidence * relative_risk
  start_tested_share: recruit_tested_share
  start_on_art: recruit_on_art

  start_cd4_weight:
    by_cd4:
      over_350: untreated_cd4.over_350
      "200_350": untreated_cd4.from_200
      "100_199": untreated_cd4.under_200 / 2
      "50_99": untreated_cd4.under_200 / 4
      under_50: untreated_cd4.under_200 / 4
  recruit_cd4_weight: start_cd4_weight
  on_art_cd4_weight:
    by_cd4: {over_350: 1599, "200_350": 799, "100_199": 294, "50_99": 32, under_50: 6}
  infection_cd4_weight:
    by_cd4: {over_350: 1, "200_350": 0, "100_199": 0, "50_99": 0, under_50: 0}
  late_progression: 0.5 # a year, to each band below 100
  cd4_moves:
    no_care:
      by_cd4:
        over_350:
          by_next_cd4:
            over_350: 1 - untreated_progression.over_350 / 4
            "200_350": untreated_progression.over_350 / 4
            "100_199": 0
            "50_99": 0
            under_50: 0
        "200_350":
          by_next_cd4:
            over_350: 0
            "200_350": 1 - untreated_progression.from_200 / 4
            "100_199": untreated_progression.from_200 / 4
            "50_99": 0
            under_50: 0
        "100_199":
          by_next_cd4:
            over_350: 0
            "200_350": 0
            "100_199": 1 - late_progression / 4
            "50_99": late_progression / 4
            under_50: 0
        "50_99":
          by_next_cd4:
            over_350: 0
            "200_350": 0
            "100_199": 0
            "50_99": 1 - late_progression / 4
            under_50: late_progression / 4
        under_50:
          by_next_cd4:
            over_350: 0
            "200_350": 0
            "100_199": 0
            "50_99": 0
            under_50: 1
    wellness: cd4_moves.no_care
    art:
      by_cd4:
        over_350:
          by_next_cd4:
            distribution: dirichlet
            names: &bands [over_350, "200_350", "100_199", "50_99", under_50]
            counts: [1490, 104, 3, 0, 2]
        "200_350":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [169, 593, 37, 0, 0]}
        "100_199":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [5, 81, 202, 5, 1]}
        "50_99":
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [0, 1, 13, 15, 3]}
        under_50:
          by_next_cd4: {distribution: dirichlet, names: *bands, counts: [1, 0, 2, 1, 2]}

  # Everyone is eligible, so nobody waits in wellness care.
  testing: national_testing
  art_eligibility: 1
  art_uptake: national_art_uptake
  direct_art_ratio: 1
  wellness_uptake: 0
  loss_to_follow_up: {wellness: 0, art: national_art_loss}
  treatment_failure: 0.04
  resuppression: 0.6
  second_line_uptake: 0.1

  art_cost: 0
  programme_cost_per_employee: 0
  offer:
    testing: {distribution: gamma, mean: 0.5, sd: 0.15} # further tests a year
    uptake_ratio: {distribution: lognormal, lower: 1.3, upper: 3.1, value: 2}
    loss_ratio: {distribution: beta, mean: 0.5, sd: 0.12}
    art_cost: {distribution: gamma, mean: 2400, sd: 500}
    cost_per_employee: {distribution: gamma, mean: 150, sd: 30}

  # Prices of 2026 over those of 2010, for the care that the employer pays for.
  care_price_ratio: {distribution: lognormal, lower: 1.5, upper: 2.94, value: 2.1}
  inpatient_cost:
    no_art:
      by_cd4:
        over_350: 2680 * care_price_ratio
        "200_350": 3403 * care_price_ratio
        "100_199": 4456 * care_price_ratio
        "50_99": 14658 * care_price_ratio
        under_50: 9227 * care_price_ratio
    art:
      by_cd4:
        over_350: 1779 * care_price_ratio
        "200_350": 1064 * care_price_ratio
        "100_199": 1755 * care_price_ratio
        "50_99": 2426 * care_price_ratio
        under_50: 9327 * care_price_ratio
  outpatient_cost:
    no_art:
      by_cd4:
        over_350: 1353 * care_price_ratio
        "200_350": 1211 * care_price_ratio
        "100_199": 1253 * care_price_ratio
        "50_99": 1033 * care_price_ratio
        under_50: 1998 * care_price_ratio
    art:
      by_cd4:
        over_350: 977 * care_price_ratio
        "200_350": 993 * care_price_ratio
        "100_199": 963 * care_price_ratio
        "50_99": 990 * care_price_ratio
        under_50: 1176 * care_price_ratio
  absence_scale: {distribution: lognormal, lower: 0.6, upper: 1.67, value: 1}
  absent_days:
    no_art:
      by_cd4:
        over_350: 4.59 * absence_scale
        "200_350": 3.78 * absence_scale
        "100_199": 6.06 * absence_scale
        "50_99": 9.63 * absence_scale
        under_50: 13.8 * absence_scale
    art:
      by_cd4:
        over_350: 2.64 * absence_scale
        "200_350": 3.18 * absence_scale
        "100_199": 4.02 * absence_scale
        "50_99": 5.64 * absence_scale
        under_50: 13.83 * absence_scale

tables:
  workforce:
    csv: |
      sex,age_band,grade,headcount
      female,20-24,example_1,96
      female,20-24,example_2,48
      female,20-24,example_3,16
      female,25-29,example_1,168
      female,25-29,example_2,84
      female,25-29,example_3,28
      female,30-34,example_1,204
      female,30-34,example_2,102
      female,30-34,example_3,34
      female,35-39,example_1,192
      female,35-39,example_2,96
      female,35-39,example_3,32
      female,40-44,example_1,168
      female,40-44,example_2,84
      female,40-44,example_3,28
      female,45-49,example_1,144
      female,45-49,example_2,72
      female,45-49,example_3,24
      female,50-54,example_1,108
      female,50-54,example_2,54
      female,50-54,example_3,18
      female,55-59,example_1,84
      female,55-59,example_2,42
      female,55-59,example_3,14
      female,60-64,example_1,36
      female,60-64,example_2,18
      female,60-64,example_3,6
      male,20-24,example_1,144
      male,20-24,example_2,72
      male,20-24,example_3,24
      male,25-29,example_1,252
      male,25-29,example_2,126
      male,25-29,example_3,42
      male,30-34,example_1,306
      male,30-34,example_2,153
      male,30-34,example_3,51
      male,35-39,example_1,288
      male,35-39,example_2,144
      male,35-39,example_3,48
      male,40-44,example_1,252
      male,40-44,example_2,126
      male,40-44,example_3,42
      male,45-49,example_1,216
      male,45-49,example_2,108
      male,45-49,example_3,36
      male,50-54,example_1,162
      male,50-54,example_2,81
      male,50-54,example_3,27
      male,55-59,example_1,126
      male,55-59,example_2,63
      male,55-59,example_3,21
      male,60-64,example_1,54
      male,60-64,example_2,27
      male,60-64,example_3,9

strategies:
  - name: todays_care
  - name: programme
    parameters:
      testing: testing + offer.testing
      art_uptake: art_uptake * offer.uptake_ratio
      loss_to_follow_up.art: loss_to_follow_up.art * offer.loss_ratio
      art_cost: offer.art_cost
      programme_cost_per_employee: offer.cost_per_employee

analysis: {type: projection}

sources:
  structure: {basis: assumed, note: "Ten years, with the bands of the nation's tables."}
  strategies: {basis: assumed, note: "The state's care alone, or with an employer's programme."}
  tables.workforce: {basis: assumed, stand_in: headcount, note: "Invented."}
  parameters.discount_rate: {basis: assumed, note: "Net of inflation, as the prices are."}
  parameters.band_age: &from_the_bands {basis: assumed, note: "From the age bands."}
  parameters.ageing: *from_the_bands
  parameters.recruit_age_weight: {basis: assumed, note: "A guess, for bands of equal width."}
  parameters.promotion: &guess {basis: assumed, note: "A guess."}
  parameters.salary: {basis: assumed, stand_in: salaries, note: "A guess, in rand of 2026."}
  parameters.working_days: *guess
  parameters.death_benefit_salaries: {basis: assumed, stand_in: death benefits, note: "A guess."}
  parameters.disability_benefit_salaries:
    basis: assumed
    stand_in: disability benefits
    note: A guess.
  parameters.replacement_cost_salaries:
    basis: assumed
    stand_in: replacement costs
    note: A guess at recruitment and training.
  parameters.hiv_negative_separation: {basis: assumed, stand_in: staff turnover, note: "A guess."}
  parameters.hiv_negative_separation.death: &from_a_table
    basis: fitted
    note: The nation's, from its table by age.
  parameters.aids_scale: {basis: assumed, note: "At 1 it leaves AIDS deaths as they are."}
  parameters.aids_ratio:
    basis: fitted
    note: Between Thembisa's multipliers for age, of 1.09 to 1.12.
  parameters.aids_deaths_off_art: &national {basis: fitted, note: "The nation's."}
  parameters.aids_deaths_on_art: *national
  parameters.disabilities_per_aids_death:
    basis: assumed
    note: Near the ratio in the supplement's Table S2.
  parameters.hiv_positive_separation: &with_aids
    basis: assumed
    note: The HIV-negative's, and those due to AIDS.
  parameters.art_separation: *with_aids
  parameters.relative_risk:
    basis: assumed
    stand_in: the staff's risk of HIV
    note: At 1 it is the nation's, for each sex and age. The interval is a guess.
  parameters.grade_risk: {basis: assumed, note: "At 1 all grades are alike."}
  parameters.national_prevalence: *from_a_table
  parameters.national_incidence: *from_a_table
  parameters.recruit_tested_share: *from_a_table
  parameters.recruit_on_art: *from_a_table
  parameters.start_prevalence: *national
  parameters.recruit_prevalence: *national
  parameters.incidence: *national
  parameters.start_tested_share: *national
  parameters.start_on_art: *national
  parameters.start_cd4_weight:
    basis: assumed
    note: The nation's untreated, with a guess at how those below 200 divide.
  parameters.recruit_cd4_weight: {basis: assumed, note: "As at the start."}
  parameters.on_art_cd4_weight:
    basis: recovered
    note: The quarters spent in each band, in the supplement's counts of moves on ART.
  parameters.infection_cd4_weight: {basis: assumed, note: "Everyone begins above 350."}
  parameters.late_progression: *guess
  parameters.cd4_moves.no_care: *national
  parameters.cd4_moves.wellness: {basis: assumed, note: "Failing ART is taken to be as none."}
  parameters.cd4_moves.art: {basis: published, note: "The counts that follow Table S2."}
  parameters.testing: *national
  parameters.art_uptake: *national
  parameters.loss_to_follow_up.art: *national
  parameters.art_eligibility: &for_all {basis: assumed, note: "Treatment is for all."}
  parameters.direct_art_ratio: *for_all
  parameters.wellness_uptake: *for_all
  parameters.loss_to_follow_up.wellness: *for_all
  parameters.treatment_failure: *guess
  parameters.resuppression: *guess
  parameters.second_line_uptake: *guess
  parameters.art_cost: &the_state {basis: assumed, note: "The state pays."}
  parameters.programme_cost_per_employee: *the_state
  parameters.offer:
    basis: assumed
    stand_in: the programme's prices and effects
    note: >-
      Guesses, in rand of 2026, for yearly screening and a disease manager who follows up everyone
      on ART. It doubles the rate of starting and halves that of stopping. Ask for a quotation.
  parameters.care_price_ratio:
    basis: assumed
    stand_in: the cost of care
    note: A guess at inflation. Give 0 if the employer pays for no care.
  parameters.inpatient_cost: &of_the_mine
    basis: published
    note: The means in the supplement's Table S2, of a mine in 2003-2010, times the multiplier.
  parameters.outpatient_cost: *of_the_mine
  parameters.absent_days: *of_the_mine
  parameters.absence_scale:
    basis: assumed
    stand_in: sick leave
    note: At 1, absence is as in that mine. The interval is a guess.

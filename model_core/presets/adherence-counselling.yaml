name: adherence-counselling
description: >-
  Does adding peer counsellors to antiretroviral therapy (ART) pay? A Cape Town cohort, followed
  for 50 years, with costs in 2004 US dollars.

  The model is from Harling and colleagues' paper on the cost-effectiveness of adherence counselling
  (IAEN conference, Toronto, 2006), whose tables the sources cite.
model: markov

parameters:
  discount_rate: 0.03
  on_art: 0 # 1 where the cohort starts therapy
  counselled: 0 # 1 where everyone on therapy has a counsellor
  counselling_cost: 8.40 # a cycle

  # People at enrolment. The cohort is scaled to one person.
  start:
    aids_under_100: 156
    aids_100_199: 64
    aids_200_349: 18
    no_aids_under_100: 298
    no_aids_100_199: 274
  enrolled: >-
    start.aids_under_100 + start.aids_100_199 + start.aids_200_349
    + start.no_aids_under_100 + start.no_aids_100_199

  # Deaths from other causes fall on those who survive the risks below.
  starting_age: 33
  other_mortality: {at_33: 0.00489, ageing: 0.0686}
  other_death: >-
    rate_to_probability(
    other_mortality.at_33 * exp(other_mortality.ageing * (starting_age + time - 33)), cycle_length)
  alive: 1 - other_death

  # Where people were one cycle later, as counts. Both ART strategies share each draw.
  untreated:
    aids_under_100:
      distribution: dirichlet
      names: [dead, unchanged]
      counts: [25, 129]
    aids_100_199:
      distribution: dirichlet
      names: [dead, aids_under_100, unchanged]
      counts: [35, 73, 606]
    aids_200_349:
      distribution: dirichlet
      names: [dead, aids_under_100, aids_100_199, unchanged]
      counts: [8, 4, 28, 321]
    no_aids_under_100:
      distribution: dirichlet
      names: [dead, aids_under_100, unchanged]
      counts: [44, 121, 650]
    no_aids_100_199:
      distribution: dirichlet
      names: [dead, no_aids_under_100, aids_under_100, aids_100_199, unchanged]
      counts: [10, 27, 3, 19, 470]

  # `switch` counts the moves to second line that both ART strategies have, and `switch_gap` those
  # that only one has. In the other strategy these people keep their CD4 band.
  months_1_4:
    aids_under_100:
      distribution: dirichlet
      names: &ends [dead, lost, cd4_under_100, cd4_100_199, cd4_200_349, cd4_over_349,
        switch, switch_gap]
      counts: [26, 2, 39, 53, 27, 6, 0, 3]
    aids_100_199:
      distribution: dirichlet
      names: *ends
      counts: [2, 3, 0, 22, 30, 7, 0, 0]
    aids_200_349:
      distribution: dirichlet
      names: *ends
      counts: [0, 0, 0, 4, 8, 5, 1, 0]
    no_aids_under_100:
      distribution: dirichlet
      names: *ends
      counts: [12, 4, 79, 136, 60, 6, 0, 1]
    no_aids_100_199:
      distribution: dirichlet
      names: *ends
      counts: [7, 5, 6, 83, 130, 38, 0, 5]
  months_5_12:
    cd4_under_100:
      distribution: dirichlet
      names: *ends
      counts: [10, 1, 46, 51, 11, 1, 0, 5]
    cd4_100_199:
      distribution: dirichlet
      names: *ends
      counts: [6, 9, 13, 171, 133, 9, 2, 11]
    cd4_200_349:
      distribution: dirichlet
      names: *ends
      counts: [1, 2, 1, 63, 216, 75, 4, 15]
    cd4_over_349:
      distribution: dirichlet
      names: *ends
      counts: [1, 1, 0, 5, 30, 83, 0, 10]
  later:
    cd4_under_100:
      distribution: dirichlet
      names: *ends
      counts: [2, 0, 4, 7, 3, 0, 3, 3]
    cd4_100_199:
      distribution: dirichlet
      names: *ends
      counts: [3, 1, 2, 61, 72, 8, 2, 16]
    cd4_200_349:
      distribution: dirichlet
      names: *ends
      counts: [0, 4, 0, 42, 222, 99, 2, 4]
    cd4_over_349:
      distribution: dirichlet
      names: *ends
      counts: [0, 2, 0, 4, 45, 272, 2, 0]
  second_line: {distribution: dirichlet, names: [dead, lost, unchanged], counts: [3, 19, 789]}

  # The share of `switch_gap` who switch. In months 1-4 it is the counselled who switch more.
  gap_share: {months_1_4: counselled, afterwards: 1 - counselled}
  switch_scale: 1 # multiplies every move to second line
  # With 1, no more switch from the lowest band, after a year, than would otherwise stay in it.
  cap_switching: 0
  lowest_band:
    switching: >-
      switch_scale * (later.cd4_under_100.switch
      + gap_share.afterwards * later.cd4_under_100.switch_gap)
    left: >-
      later.cd4_under_100.switch + later.cd4_under_100.switch_gap
      + later.cd4_under_100.cd4_under_100

  daily_cost:
    untreated_aids: {distribution: triangular, min: 13.17, mode: 16.17, max: 19.85, value: 16.17}
    untreated_no_aids: {distribution: triangular, min: 7.37, mode: 9.21, max: 11.58, value: 9.21}
    months_1_4_aids: {distribution: triangular, min: 12.24, mode: 14.25, max: 16.57, value: 14.25}
    months_1_4_no_aids: {distribution: triangular, min: 6.44, mode: 7.46, max: 8.72, value: 7.46}
    cd4_under_100: {distribution: triangular, min: 14.44, mode: 17.67, max: 21.57, value: 17.67}
    cd4_over_100: {distribution: triangular, min: 2.74, mode: 2.99, max: 3.28, value: 2.99}
    second_line: {distribution: triangular, min: 3.9, mode: 4.22, max: 4.58, value: 4.22}
  counselling_per_year: counselled * counselling_cost / cycle_length

  # The prices behind Table 4: of a day or a visit, of a year's drugs, and of a cycle's tests.
  service_price:
    tb_inpatient: 55.09
    secondary_inpatient: 154.39
    tertiary_inpatient: 393.92
    primary_visit: 76.35
    secondary_visit: 57.0
    tertiary_visit: 178.72
    tb_dots: 2.57
  yearly_drug_price: {first_line: 104, second_line: 253}
  monitoring_price: {months_1_4: 119, later: 82}
  # Table 3's use of services in a year, at these prices over at the paper's.
  service_index:
    untreated_aids: >-
      (33.17 * service_price.tb_inpatient + 2.74 * service_price.secondary_inpatient
      + 3.29 * service_price.tertiary_inpatient + 21.84 * service_price.primary_visit
      + 1.92 * service_price.secondary_visit + 2.28 * service_price.tertiary_visit
      + 68.45 * service_price.tb_dots) / 5906.6828
    untreated_no_aids: >-
      (10.77 * service_price.tb_inpatient + 2.39 * service_price.secondary_inpatient
      + 1.76 * service_price.tertiary_inpatient + 19.35 * service_price.primary_visit
      + 0.28 * service_price.secondary_visit + 0.28 * service_price.tertiary_visit
      + 63.89 * service_price.tb_dots) / 3363.182
    months_1_4_aids: >-
      (3.14 * service_price.tb_inpatient + 7.99 * service_price.secondary_inpatient
      + 4.64 * service_price.tertiary_inpatient + 13.64 * service_price.primary_visit
      + 0.63 * service_price.secondary_visit + 1.38 * service_price.tertiary_visit
      + 60.33 * service_price.tb_dots) / 4713.3532
    months_1_4_no_aids: >-
      (2.5 * service_price.secondary_inpatient + 1.73 * service_price.tertiary_inpatient
      + 12.7 * service_price.primary_visit + 0.12 * service_price.secondary_visit
      + 0.5 * service_price.tertiary_visit + 39.67 * service_price.tb_dots) / 2235.2535
    cd4_under_100: >-
      (4.72 * service_price.secondary_inpatient + 10.7 * service_price.tertiary_inpatient
      + 7.16 * service_price.primary_visit + 0.36 * service_price.secondary_visit
      + 2.18 * service_price.tertiary_visit + 70.46 * service_price.tb_dots) / 6081.5426
    cd4_over_100: >-
      (0.04 * service_price.tb_inpatient + 0.51 * service_price.secondary_inpatient
      + 0.31 * service_price.tertiary_inpatient + 5.02 * service_price.primary_visit
      + 0.29 * service_price.secondary_visit + 0.42 * service_price.tertiary_visit
      + 15.12 * service_price.tb_dots) / 716.7855
    second_line: >-
      (0.04 * service_price.tb_inpatient + 0.75 * service_price.secondary_inpatient
      + 0.9 * service_price.tertiary_inpatient + 5.14 * service_price.primary_visit
      + 0.3 * service_price.secondary_visit + 0.52 * service_price.tertiary_visit
      + 18.23 * service_price.tb_dots) / 1021.8486
  # Table 4 less the paper's drugs and tests is the cost of services, which the index reprices.
  state_cost:
    untreated_aids: 365.25 * daily_cost.untreated_aids * service_index.untreated_aids
    untreated_no_aids: 365.25 * daily_cost.untreated_no_aids * service_index.untreated_no_aids
    months_1_4_aids: >-
      (365.25 * daily_cost.months_1_4_aids - 104 - 119 / cycle_length)
      * service_index.months_1_4_aids + yearly_drug_price.first_line
      + monitoring_price.months_1_4 / cycle_length
    months_1_4_no_aids: >-
      (365.25 * daily_cost.months_1_4_no_aids - 104 - 119 / cycle_length)
      * service_index.months_1_4_no_aids + yearly_drug_price.first_line
      + monitoring_price.months_1_4 / cycle_length
    cd4_under_100: >-
      (365.25 * daily_cost.cd4_under_100 - 104 - 82 / cycle_length) * service_index.cd4_under_100
      + yearly_drug_price.first_line + monitoring_price.later / cycle_length
    cd4_over_100: >-
      (365.25 * daily_cost.cd4_over_100 - 104 - 82 / cycle_length) * service_index.cd4_over_100
      + yearly_drug_price.first_line + monitoring_price.later / cycle_length
    second_line: >-
      (365.25 * daily_cost.second_line - 253 - 82 / cycle_length) * service_index.second_line
      + yearly_drug_price.second_line + monitoring_price.later / cycle_length

  utility:
    untreated:
      aids_under_100:
        {distribution: triangular, min: 0.64747, mode: 0.67398, max: 0.70049, value: 0.67398}
      aids_100_199:
        {distribution: triangular, min: 0.62237, mode: 0.67619, max: 0.73001, value: 0.67619}
      aids_200_349:
        {distribution: triangular, min: 0.60242, mode: 0.66742, max: 0.73241, value: 0.66742}
      no_aids_under_100:
        {distribution: triangular, min: 0.70981, mode: 0.73665, max: 0.76349, value: 0.73665}
      no_aids_100_199:
        {distribution: triangular, min: 0.70063, mode: 0.73212, max: 0.76362, value: 0.73212}
    months_1_4:
      aids_under_100:
        {distribution: triangular, min: 0.7199, mode: 0.74518, max: 0.77046, value: 0.74518}
      aids_100_199:
        {distribution: triangular, min: 0.73895, mode: 0.78284, max: 0.82673, value: 0.78284}
      aids_200_349:
        {distribution: triangular, min: 0.76985, mode: 0.82006, max: 0.87026, value: 0.82006}
      no_aids_under_100:
        {distribution: triangular, min: 0.78058, mode: 0.7985, max: 0.81643, value: 0.7985}
      no_aids_100_199:
        {distribution: triangular, min: 0.77381, mode: 0.79377, max: 0.81373, value: 0.79377}
    months_5_12:
      {distribution: triangular, min: 0.81245, mode: 0.82628, max: 0.8401, value: 0.82628}
    later: # and on second line
      {distribution: triangular, min: 0.77435, mode: 0.80173, max: 0.82912, value: 0.80173}

structure:
  cycles: 163
  cycle_length: 112 / 365.25
  correction: half_cycle
  discount: {cost: discount_rate, qalys: discount_rate, life_years: discount_rate}

  states:
    - name: untreated_aids_under_100
      initial: (1 - on_art) * start.aids_under_100 / enrolled
      values:
        cost: state_cost.untreated_aids
        qalys: utility.untreated.aids_under_100
        life_years: 1
    - name: untreated_aids_100_199
      initial: (1 - on_art) * start.aids_100_199 / enrolled
      values:
        cost: state_cost.untreated_aids
        qalys: utility.untreated.aids_100_199
        life_years: 1
    - name: untreated_aids_200_349
      initial: (1 - on_art) * start.aids_200_349 / enrolled
      values:
        cost: state_cost.untreated_aids
        qalys: utility.untreated.aids_200_349
        life_years: 1
    - name: untreated_no_aids_under_100
      initial: (1 - on_art) * start.no_aids_under_100 / enrolled
      values:
        cost: state_cost.untreated_no_aids
        qalys: utility.untreated.no_aids_under_100
        life_years: 1
    - name: untreated_no_aids_100_199
      initial: (1 - on_art) * start.no_aids_100_199 / enrolled
      values:
        cost: state_cost.untreated_no_aids
        qalys: utility.untreated.no_aids_100_199
        life_years: 1
    - name: months_1_4_aids_under_100
      initial: on_art * start.aids_under_100 / enrolled
      values:
        cost: state_cost.months_1_4_aids + counselling_per_year
        qalys: utility.months_1_4.aids_under_100
        life_years: 1
    - name: months_1_4_aids_100_199
      initial: on_art * start.aids_100_199 / enrolled
      values:
        cost: state_cost.months_1_4_aids + counselling_per_year
        qalys: utility.months_1_4.aids_100_199
        life_years: 1
    - name: months_1_4_aids_200_349
      initial: on_art * start.aids_200_349 / enrolled
      values:
        cost: state_cost.months_1_4_aids + counselling_per_year
        qalys: utility.months_1_4.aids_200_349
        life_years: 1
    - name: months_1_4_no_aids_under_100
      initial: on_art * start.no_aids_under_100 / enrolled
      values:
        cost: state_cost.months_1_4_no_aids + counselling_per_year
        qalys: utility.months_1_4.no_aids_under_100
        life_years: 1
    - name: months_1_4_no_aids_100_199
      initial: on_art * start.no_aids_100_199 / enrolled
      values:
        cost: state_cost.months_1_4_no_aids + counselling_per_year
        qalys: utility.months_1_4.no_aids_100_199
        life_years: 1
    - name: months_5_8_cd4_under_100
      values:
        cost: state_cost.cd4_under_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: months_5_8_cd4_100_199
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: months_5_8_cd4_200_349
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: months_5_8_cd4_over_349
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: months_9_12_cd4_under_100
      values:
        cost: state_cost.cd4_under_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: months_9_12_cd4_100_199
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: months_9_12_cd4_200_349
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: months_9_12_cd4_over_349
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.months_5_12
        life_years: 1
    - name: later_cd4_under_100
      values:
        cost: state_cost.cd4_under_100 + counselling_per_year
        qalys: utility.later
        life_years: 1
    - name: later_cd4_100_199
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.later
        life_years: 1
    - name: later_cd4_200_349
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.later
        life_years: 1
    - name: later_cd4_over_349
      values:
        cost: state_cost.cd4_over_100 + counselling_per_year
        qalys: utility.later
        life_years: 1
    - name: second_line
      values:
        cost: state_cost.second_line + counselling_per_year
        qalys: utility.later
        life_years: 1
    - name: dead

  transitions:
    - from: untreated_aids_under_100
      to: dead
      probability: other_death + alive * untreated.aids_under_100.dead
    - from: untreated_aids_100_199
      to: dead
      probability: other_death + alive * untreated.aids_100_199.dead
    - from: untreated_aids_100_199
      to: untreated_aids_under_100
      probability: alive * untreated.aids_100_199.aids_under_100
    - from: untreated_aids_200_349
      to: dead
      probability: other_death + alive * untreated.aids_200_349.dead
    - from: untreated_aids_200_349
      to: untreated_aids_under_100
      probability: alive * untreated.aids_200_349.aids_under_100
    - from: untreated_aids_200_349
      to: untreated_aids_100_199
      probability: alive * untreated.aids_200_349.aids_100_199
    - from: untreated_no_aids_under_100
      to: dead
      probability: other_death + alive * untreated.no_aids_under_100.dead
    - from: untreated_no_aids_under_100
      to: untreated_aids_under_100
      probability: alive * untreated.no_aids_under_100.aids_under_100
    - from: untreated_no_aids_100_199
      to: dead
      probability: other_death + alive * untreated.no_aids_100_199.dead
    - from: untreated_no_aids_100_199
      to: untreated_no_aids_under_100
      probability: alive * untreated.no_aids_100_199.no_aids_under_100
    - from: untreated_no_aids_100_199
      to: untreated_aids_under_100
      probability: alive * untreated.no_aids_100_199.aids_under_100
    - from: untreated_no_aids_100_199
      to: untreated_aids_100_199
      probability: alive * untreated.no_aids_100_199.aids_100_199

    - from: months_1_4_aids_under_100
      to: dead
      probability: other_death + alive * months_1_4.aids_under_100.dead
    - from: months_1_4_aids_under_100
      to: untreated_aids_under_100
      probability: alive * months_1_4.aids_under_100.lost
    - from: months_1_4_aids_under_100
      to: second_line
      probability: >-
        alive * switch_scale * (months_1_4.aids_under_100.switch
        + gap_share.months_1_4 * months_1_4.aids_under_100.switch_gap)
    - {from: months_1_4_aids_under_100, to: months_5_8_cd4_under_100, probability: rest}
    - from: months_1_4_aids_under_100
      to: months_5_8_cd4_100_199
      probability: alive * months_1_4.aids_under_100.cd4_100_199
    - from: months_1_4_aids_under_100
      to: months_5_8_cd4_200_349
      probability: alive * months_1_4.aids_under_100.cd4_200_349
    - from: months_1_4_aids_under_100
      to: months_5_8_cd4_over_349
      probability: alive * months_1_4.aids_under_100.cd4_over_349

    - from: months_1_4_aids_100_199
      to: dead
      probability: other_death + alive * months_1_4.aids_100_199.dead
    - from: months_1_4_aids_100_199
      to: untreated_aids_under_100
      probability: alive * months_1_4.aids_100_199.lost
    - from: months_1_4_aids_100_199
      to: second_line
      probability: >-
        alive * switch_scale * (months_1_4.aids_100_199.switch
        + gap_share.months_1_4 * months_1_4.aids_100_199.switch_gap)
    - from: months_1_4_aids_100_199
      to: months_5_8_cd4_under_100
      probability: alive * months_1_4.aids_100_199.cd4_under_100
    - {from: months_1_4_aids_100_199, to: months_5_8_cd4_100_199, probability: rest}
    - from: months_1_4_aids_100_199
      to: months_5_8_cd4_200_349
      probability: alive * months_1_4.aids_100_199.cd4_200_349
    - from: months_1_4_aids_100_199
      to: months_5_8_cd4_over_349
      probability: alive * months_1_4.aids_100_199.cd4_over_349

    - from: months_1_4_aids_200_349
      to: dead
      probability: other_death + alive * months_1_4.aids_200_349.dead
    - from: months_1_4_aids_200_349
      to: untreated_aids_under_100
      probability: alive * months_1_4.aids_200_349.lost
    - from: months_1_4_aids_200_349
      to: second_line
      probability: >-
        alive * switch_scale * (months_1_4.aids_200_349.switch
        + gap_share.months_1_4 * months_1_4.aids_200_349.switch_gap)
    - from: months_1_4_aids_200_349
      to: months_5_8_cd4_under_100
      probability: alive * months_1_4.aids_200_349.cd4_under_100
    - from: months_1_4_aids_200_349
      to: months_5_8_cd4_100_199
      probability: alive * months_1_4.aids_200_349.cd4_100_199
    - {from: months_1_4_aids_200_349, to: months_5_8_cd4_200_349, probability: rest}
    - from: months_1_4_aids_200_349
      to: months_5_8_cd4_over_349
      probability: alive * months_1_4.aids_200_349.cd4_over_349

    - from: months_1_4_no_aids_under_100
      to: dead
      probability: other_death + alive * months_1_4.no_aids_under_100.dead
    - from: months_1_4_no_aids_under_100
      to: untreated_aids_under_100
      probability: alive * months_1_4.no_aids_under_100.lost
    - from: months_1_4_no_aids_under_100
      to: second_line
      probability: >-
        alive * switch_scale * (months_1_4.no_aids_under_100.switch
        + gap_share.months_1_4 * months_1_4.no_aids_under_100.switch_gap)
    - {from: months_1_4_no_aids_under_100, to: months_5_8_cd4_under_100, probability: rest}
    - from: months_1_4_no_aids_under_100
      to: months_5_8_cd4_100_199
      probability: alive * months_1_4.no_aids_under_100.cd4_100_199
    - from: months_1_4_no_aids_under_100
      to: months_5_8_cd4_200_349
      probability: alive * months_1_4.no_aids_under_100.cd4_200_349
    - from: months_1_4_no_aids_under_100
      to: months_5_8_cd4_over_349
      probability: alive * months_1_4.no_aids_under_100.cd4_over_349

    - from: months_1_4_no_aids_100_199
      to: dead
      probability: other_death + alive * months_1_4.no_aids_100_199.dead
    - from: months_1_4_no_aids_100_199
      to: untreated_aids_under_100
      probability: alive * months_1_4.no_aids_100_199.lost
    - from: months_1_4_no_aids_100_199
      to: second_line
      probability: >-
        alive * switch_scale * (months_1_4.no_aids_100_199.switch
        + gap_share.months_1_4 * months_1_4.no_aids_100_199.switch_gap)
    - from: months_1_4_no_aids_100_199
      to: months_5_8_cd4_under_100
      probability: alive * months_1_4.no_aids_100_199.cd4_under_100
    - {from: months_1_4_no_aids_100_199, to: months_5_8_cd4_100_199, probability: rest}
    - from: months_1_4_no_aids_100_199
      to: months_5_8_cd4_200_349
      probability: alive * months_1_4.no_aids_100_199.cd4_200_349
    - from: months_1_4_no_aids_100_199
      to: months_5_8_cd4_over_349
      probability: alive * months_1_4.no_aids_100_199.cd4_over_349

    - from: months_5_8_cd4_under_100
      to: dead
      probability: other_death + alive * months_5_12.cd4_under_100.dead
    - from: months_5_8_cd4_under_100
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_under_100.lost
    - from: months_5_8_cd4_under_100
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_under_100.switch
        + gap_share.afterwards * months_5_12.cd4_under_100.switch_gap)
    - {from: months_5_8_cd4_under_100, to: months_9_12_cd4_under_100, probability: rest}
    - from: months_5_8_cd4_under_100
      to: months_9_12_cd4_100_199
      probability: alive * months_5_12.cd4_under_100.cd4_100_199
    - from: months_5_8_cd4_under_100
      to: months_9_12_cd4_200_349
      probability: alive * months_5_12.cd4_under_100.cd4_200_349
    - from: months_5_8_cd4_under_100
      to: months_9_12_cd4_over_349
      probability: alive * months_5_12.cd4_under_100.cd4_over_349

    - from: months_5_8_cd4_100_199
      to: dead
      probability: other_death + alive * months_5_12.cd4_100_199.dead
    - from: months_5_8_cd4_100_199
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_100_199.lost
    - from: months_5_8_cd4_100_199
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_100_199.switch
        + gap_share.afterwards * months_5_12.cd4_100_199.switch_gap)
    - from: months_5_8_cd4_100_199
      to: months_9_12_cd4_under_100
      probability: alive * months_5_12.cd4_100_199.cd4_under_100
    - {from: months_5_8_cd4_100_199, to: months_9_12_cd4_100_199, probability: rest}
    - from: months_5_8_cd4_100_199
      to: months_9_12_cd4_200_349
      probability: alive * months_5_12.cd4_100_199.cd4_200_349
    - from: months_5_8_cd4_100_199
      to: months_9_12_cd4_over_349
      probability: alive * months_5_12.cd4_100_199.cd4_over_349

    - from: months_5_8_cd4_200_349
      to: dead
      probability: other_death + alive * months_5_12.cd4_200_349.dead
    - from: months_5_8_cd4_200_349
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_200_349.lost
    - from: months_5_8_cd4_200_349
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_200_349.switch
        + gap_share.afterwards * months_5_12.cd4_200_349.switch_gap)
    - from: months_5_8_cd4_200_349
      to: months_9_12_cd4_under_100
      probability: alive * months_5_12.cd4_200_349.cd4_under_100
    - from: months_5_8_cd4_200_349
      to: months_9_12_cd4_100_199
      probability: alive * months_5_12.cd4_200_349.cd4_100_199
    - {from: months_5_8_cd4_200_349, to: months_9_12_cd4_200_349, probability: rest}
    - from: months_5_8_cd4_200_349
      to: months_9_12_cd4_over_349
      probability: alive * months_5_12.cd4_200_349.cd4_over_349

    - from: months_5_8_cd4_over_349
      to: dead
      probability: other_death + alive * months_5_12.cd4_over_349.dead
    - from: months_5_8_cd4_over_349
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_over_349.lost
    - from: months_5_8_cd4_over_349
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_over_349.switch
        + gap_share.afterwards * months_5_12.cd4_over_349.switch_gap)
    - from: months_5_8_cd4_over_349
      to: months_9_12_cd4_under_100
      probability: alive * months_5_12.cd4_over_349.cd4_under_100
    - from: months_5_8_cd4_over_349
      to: months_9_12_cd4_100_199
      probability: alive * months_5_12.cd4_over_349.cd4_100_199
    - from: months_5_8_cd4_over_349
      to: months_9_12_cd4_200_349
      probability: alive * months_5_12.cd4_over_349.cd4_200_349
    - {from: months_5_8_cd4_over_349, to: months_9_12_cd4_over_349, probability: rest}

    - from: months_9_12_cd4_under_100
      to: dead
      probability: other_death + alive * months_5_12.cd4_under_100.dead
    - from: months_9_12_cd4_under_100
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_under_100.lost
    - from: months_9_12_cd4_under_100
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_under_100.switch
        + gap_share.afterwards * months_5_12.cd4_under_100.switch_gap)
    - {from: months_9_12_cd4_under_100, to: later_cd4_under_100, probability: rest}
    - from: months_9_12_cd4_under_100
      to: later_cd4_100_199
      probability: alive * months_5_12.cd4_under_100.cd4_100_199
    - from: months_9_12_cd4_under_100
      to: later_cd4_200_349
      probability: alive * months_5_12.cd4_under_100.cd4_200_349
    - from: months_9_12_cd4_under_100
      to: later_cd4_over_349
      probability: alive * months_5_12.cd4_under_100.cd4_over_349

    - from: months_9_12_cd4_100_199
      to: dead
      probability: other_death + alive * months_5_12.cd4_100_199.dead
    - from: months_9_12_cd4_100_199
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_100_199.lost
    - from: months_9_12_cd4_100_199
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_100_199.switch
        + gap_share.afterwards * months_5_12.cd4_100_199.switch_gap)
    - from: months_9_12_cd4_100_199
      to: later_cd4_under_100
      probability: alive * months_5_12.cd4_100_199.cd4_under_100
    - {from: months_9_12_cd4_100_199, to: later_cd4_100_199, probability: rest}
    - from: months_9_12_cd4_100_199
      to: later_cd4_200_349
      probability: alive * months_5_12.cd4_100_199.cd4_200_349
    - from: months_9_12_cd4_100_199
      to: later_cd4_over_349
      probability: alive * months_5_12.cd4_100_199.cd4_over_349

    - from: months_9_12_cd4_200_349
      to: dead
      probability: other_death + alive * months_5_12.cd4_200_349.dead
    - from: months_9_12_cd4_200_349
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_200_349.lost
    - from: months_9_12_cd4_200_349
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_200_349.switch
        + gap_share.afterwards * months_5_12.cd4_200_349.switch_gap)
    - from: months_9_12_cd4_200_349
      to: later_cd4_under_100
      probability: alive * months_5_12.cd4_200_349.cd4_under_100
    - from: months_9_12_cd4_200_349
      to: later_cd4_100_199
      probability: alive * months_5_12.cd4_200_349.cd4_100_199
    - {from: months_9_12_cd4_200_349, to: later_cd4_200_349, probability: rest}
    - from: months_9_12_cd4_200_349
      to: later_cd4_over_349
      probability: alive * months_5_12.cd4_200_349.cd4_over_349

    - from: months_9_12_cd4_over_349
      to: dead
      probability: other_death + alive * months_5_12.cd4_over_349.dead
    - from: months_9_12_cd4_over_349
      to: untreated_aids_under_100
      probability: alive * months_5_12.cd4_over_349.lost
    - from: months_9_12_cd4_over_349
      to: second_line
      probability: >-
        alive * switch_scale * (months_5_12.cd4_over_349.switch
        + gap_share.afterwards * months_5_12.cd4_over_349.switch_gap)
    - from: months_9_12_cd4_over_349
      to: later_cd4_under_100
      probability: alive * months_5_12.cd4_over_349.cd4_under_100
    - from: months_9_12_cd4_over_349
      to: later_cd4_100_199
      probability: alive * months_5_12.cd4_over_349.cd4_100_199
    - from: months_9_12_cd4_over_349
      to: later_cd4_200_349
      probability: alive * months_5_12.cd4_over_349.cd4_200_349
    - {from: months_9_12_cd4_over_349, to: later_cd4_over_349, probability: rest}

    - from: later_cd4_under_100
      to: dead
      probability: other_death + alive * later.cd4_under_100.dead
    - from: later_cd4_under_100
      to: untreated_aids_under_100
      probability: alive * later.cd4_under_100.lost
    - from: later_cd4_under_100
      to: second_line
      probability: >-
        alive * where(cap_switching, min(lowest_band.switching, lowest_band.left),
        lowest_band.switching)
    - from: later_cd4_under_100
      to: later_cd4_100_199
      probability: alive * later.cd4_under_100.cd4_100_199
    - from: later_cd4_under_100
      to: later_cd4_200_349
      probability: alive * later.cd4_under_100.cd4_200_349
    - from: later_cd4_under_100
      to: later_cd4_over_349
      probability: alive * later.cd4_under_100.cd4_over_349

    - {from: later_cd4_100_199, to: dead, probability: other_death + alive * later.cd4_100_199.dead}
    - from: later_cd4_100_199
      to: untreated_aids_under_100
      probability: alive * later.cd4_100_199.lost
    - from: later_cd4_100_199
      to: second_line
      probability: >-
        alive * switch_scale * (later.cd4_100_199.switch
        + gap_share.afterwards * later.cd4_100_199.switch_gap)
    - from: later_cd4_100_199
      to: later_cd4_under_100
      probability: alive * later.cd4_100_199.cd4_under_100
    - from: later_cd4_100_199
      to: later_cd4_200_349
      probability: alive * later.cd4_100_199.cd4_200_349
    - from: later_cd4_100_199
      to: later_cd4_over_349
      probability: alive * later.cd4_100_199.cd4_over_349

    - {from: later_cd4_200_349, to: dead, probability: other_death + alive * later.cd4_200_349.dead}
    - from: later_cd4_200_349
      to: untreated_aids_under_100
      probability: alive * later.cd4_200_349.lost
    - from: later_cd4_200_349
      to: second_line
      probability: >-
        alive * switch_scale * (later.cd4_200_349.switch
        + gap_share.afterwards * later.cd4_200_349.switch_gap)
    - from: later_cd4_200_349
      to: later_cd4_under_100
      probability: alive * later.cd4_200_349.cd4_under_100
    - from: later_cd4_200_349
      to: later_cd4_100_199
      probability: alive * later.cd4_200_349.cd4_100_199
    - from: later_cd4_200_349
      to: later_cd4_over_349
      probability: alive * later.cd4_200_349.cd4_over_349

    - from: later_cd4_over_349
      to: dead
      probability: other_death + alive * later.cd4_over_349.dead
    - from: later_cd4_over_349
      to: untreated_aids_under_100
      probability: alive * later.cd4_over_349.lost
    - from: later_cd4_over_349
      to: second_line
      probability: >-
        alive * switch_scale * (later.cd4_over_349.switch
        + gap_share.afterwards * later.cd4_over_349.switch_gap)
    - from: later_cd4_over_349
      to: later_cd4_under_100
      probability: alive * later.cd4_over_349.cd4_under_100
    - from: later_cd4_over_349
      to: later_cd4_100_199
      probability: alive * later.cd4_over_349.cd4_100_199
    - from: later_cd4_over_349
      to: later_cd4_200_349
      probability: alive * later.cd4_over_349.cd4_200_349

    - {from: second_line, to: dead, probability: other_death + alive * second_line.dead}
    - {from: second_line, to: untreated_aids_under_100, probability: alive * second_line.lost}

strategies:
  - {name: no_art}
  - {name: art, parameters: {on_art: 1}}
  - {name: art_counselling, parameters: {on_art: 1, counselled: 1}}

analysis: {type: projection}

sources:
  parameters.discount_rate: {basis: published, note: "Methods."}
  parameters.on_art: {basis: published, note: "Methods, which define the three arms."}
  parameters.counselled: {basis: published, note: "Methods, which define the three arms."}
  parameters.counselling_cost: {basis: published, note: "Results."}
  parameters.start:
    basis: recovered
    note: The denominators that give Table 2's percentages for months 1-4.
  parameters.starting_age: {basis: published, note: "Table 1, the cohort's median."}
  parameters.other_mortality:
    basis: fitted
    note: To Table 5's main rows. The paper uses a life table that it does not print.
  parameters.untreated:
    basis: assumed
    note: The percentages are Table 2's. The denominators are the smallest that give them.
  parameters.months_1_4: {basis: recovered, note: "The counts that give Table 2's percentages."}
  parameters.months_5_12: {basis: recovered, note: "The counts that give Table 2's percentages."}
  parameters.later: {basis: recovered, note: "The counts that give Table 2's percentages."}
  parameters.second_line:
    basis: assumed
    note: The percentages are Table 2's. The denominator is the smallest that gives them.
  parameters.gap_share: {basis: published, note: "Table 2's two columns for second-line therapy."}
  parameters.switch_scale: {basis: published, note: "At 1 it leaves Table 2 as it is printed."}
  parameters.daily_cost:
    basis: published
    note: Table 4, in 2004 US dollars, with each 95% interval as a triangle's ends, as in the paper.
    era: &era {first: 2004, last: 2054}
  parameters.service_price: {basis: published, note: "Table 3, in 2004 US dollars.", era: *era}
  parameters.yearly_drug_price: {basis: published, note: "Results, in 2004 US dollars.", era: *era}
  parameters.monitoring_price: {basis: published, note: "Results, in 2004 US dollars.", era: *era}
  parameters.service_index: {basis: published, note: "Table 3's use of services."}
  parameters.state_cost:
    basis: recovered
    note: At the paper's prices it is Table 4, which those prices and Table 3 add up to.
  parameters.cap_switching:
    basis: assumed
    note: Table 5's double failure rate needs it, since 109% of that state would leave.
  parameters.utility:
    basis: published
    note: Table 4, with each 95% interval as a triangle's ends, as in the paper.
  structure: {basis: published, note: "Methods, and Figures 1 and 2."}
  structure.correction: {basis: assumed, note: "The paper does not state its correction."}

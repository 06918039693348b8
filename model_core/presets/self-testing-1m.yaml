name: self-testing-1m
description: >-
  Through which channels should South Africa hand out a million HIV self-test kits a year from 2020
  to 2039? The paper's scenario A, in 2019 US dollars.

  The paper is by Jamieson and colleagues (BMJ Global Health 6, e005598, 2021), and ran Thembisa.
  This is a compact model with the self-testing equations of its supplement, so its results differ
  from the paper's.
model: self_testing
include: [south-africa, south-africa-programme]

structure: {start_year: 1985, policy_year: 2020, end_year: 2039, father_age_gap: 3}

parameters:
  kits: 1000000
  share: {fixed_point: 0.05, taxi_rank: 0.05, anc_partner: 0.07, art_partner: 0.03, workplace: 0.2, primary_clinic: 0.6}
  feasible_kits:
    fixed_point: 14000000
    taxi_rank: 3900000
    anc_partner: 1200000
    art_partner: 5400000
    workplace: 10000000
    primary_clinic: 15000000
  wastage:
    fixed_point: {distribution: beta, alpha: 1112, beta: 8868, value: 0.11}
    taxi_rank: {distribution: beta, alpha: 894, beta: 5028, value: 0.15}
    anc_partner: {distribution: beta, mean: 0.12, sd: 0.05}
    art_partner: {distribution: beta, mean: 0.12, sd: 0.05}
    workplace: {distribution: beta, alpha: 987, beta: 12321, value: 0.07}
    primary_clinic: 0
  early_kits:
    fixed_point: {by_year: {"2016": 0, "2017": 57701, "2018": 117215, "2019": 68720}}
    taxi_rank: {by_year: {"2016": 0, "2017": 155643, "2018": 225107, "2019": 74531}}
    anc_partner: {by_year: {"2016": 0, "2017": 1107, "2018": 9847, "2019": 10183}}
    art_partner: {by_year: {"2016": 0, "2017": 859, "2018": 3798, "2019": 4923}}
    workplace: {by_year: {"2016": 0, "2017": 84713, "2018": 165624, "2019": 128951}}
  displacement: 0

  kit_pattern:
    fixed_point: test_pattern * test_sex_ratio
    taxi_rank:
      by_sex:
        female: (age / 25) ** (14.1 - 1) * exp(-0.469 * (age - 25))
        male: 7.5 * (age / 25) ** (14.1 - 1) * exp(-0.469 * (age - 25))
    workplace:
      by_sex:
        female: (age / 25) ** (2.94 - 1) * exp(-0.122 * (age - 25))
        male: 0.95 * (age / 25) ** (4.59 - 1) * exp(-0.153 * (age - 25))
  employment:
    by_sex: {female: "lookup(employment.female, age)", male: "lookup(employment.male, age)"}
  concordance: {intercept: 0.536, slope: -1.218}
  kit_retest_ratio:
    diagnosed: {distribution: beta, mean: 0.5, sd: 0.1}
    art: {distribution: beta, mean: 0.15, sd: 0.05}
  confirmation: {distribution: beta, mean: 0.68, sd: 0.06}

  test_pattern:
    by_sex:
      female: (age / 25) ** (1.178 - 1) * exp(-0.047681 * (age - 25))
      male: (age / 25) ** (1.9405 - 1) * exp(-0.046992 * (age - 25))
  opportunistic_infections:
    by_cd4: {over_500: 0.05, "350_499": 0.12, "200_349": 0.27, under_200: 0.9}
  acute_opportunistic_infections: 0.05
  fertility_ratio:
    by_cd4: {over_500: 1.281, "350_499": 1.269, "200_349": 1.153, under_200: 0.8457}
  diagnosed_fertility_ratio: 0.768

  linkage:
    general: {distribution: beta, mean: 0.4, sd: 0.05}
    opportunistic: 0.78
    antenatal: 0.95
  retest_linkage: 0
  early_linkage: 1 - exp(-10 * art_uptake * art_uptake_scale / 12)
  art_uptake_scale:
    by_cd4: {over_500: 0.4, "350_499": 0.5, "200_349": 0.7, under_200: 1}

  incidence_scale: {distribution: lognormal, mean: 1, sd: 0.05}
  feedback: {distribution: triangular, min: 0.8, mode: 1, max: 1.1, value: 1}
  partner_age_gap: {mean: 4, sd: 4}
  acute_infectiousness: 10
  infectiousness:
    by_cd4: {over_500: 1, "350_499": 1, "200_349": 2, under_200: 7}
  sex_frequency:
    by_cd4: {over_500: 1, "350_499": 0.92, "200_349": 0.76, under_200: 0.55}
  diagnosis_cut: {distribution: beta, mean: 0.56, sd: 0.08}

  acute_progression: 4
  progression_scale: 0.99367 ** (min(year, 2010) - 1999)
  progression:
    by_cd4: {over_500: 0.2912, "350_499": 0.4342, "200_349": 0.2894, under_200: 0}
  progression_ratio:
    by_sex:
      female: 0.94753 * 1.1165 ** ((age - 30) / 10)
      male: 1.1165 ** ((age - 30) / 10)
  aids_mortality:
    by_cd4: {over_500: 0, "350_499": 0, "200_349": 0.03058, under_200: 0.2352}
  art_mortality_ratio:
    by_sex: {female: 1.09 ** ((age - 30) / 10), male: 1.12 ** ((age - 30) / 10)}

  start_population:
    by_sex:
      female: interpolate(start_population.female, age)
      male: interpolate(start_population.male, age)
  life_expectancy:
    by_sex:
      female: interpolate(life_expectancy.female, age)
      male: interpolate(life_expectancy.male, age)
  sexually_active:
    by_sex:
      female: interpolate(sexually_active.female, age)
      male: interpolate(sexually_active.male, age)
  fertility_pattern: interpolate(fertility_pattern, age)
  migrant_pattern: interpolate(migrant_pattern, age)

  kit_cost:
    fixed_point: {distribution: gamma, mean: 5.70, sd: 1.14}
    taxi_rank: {distribution: gamma, mean: 4.74, sd: 0.948}
    anc_partner: {distribution: gamma, mean: 13.04, sd: 2.608}
    art_partner: {distribution: gamma, mean: 12.31, sd: 2.462}
    workplace: {distribution: gamma, mean: 5.44, sd: 1.088}
    primary_clinic: {distribution: gamma, mean: 8.24, sd: 1.648}
  test_cost:
    general: {negative: 3.75, positive: 5.52}
    opportunistic: {negative: 3.75, positive: 5.52}
    antenatal: {negative: 3.26, positive: 5.01}
  art_cost:
    first_year: {distribution: gamma, mean: 299.15, sd: 29.915}
    later: {distribution: gamma, mean: 196.48, sd: 19.648}
  other_cost: 100000000

tables:
  employment:
    beyond: hold
    columns: [age, female, male]
    rows:
      - [15, 0.015, 0.026]
      - [20, 0.174, 0.267]
      - [25, 0.356, 0.483]
      - [30, 0.441, 0.543]
      - [35, 0.490, 0.577]
      - [40, 0.487, 0.603]
      - [45, 0.470, 0.593]
      - [50, 0.414, 0.511]
      - [55, 0.354, 0.449]
      - [60, 0.163, 0.241]
      - [65, 0, 0]

strategies:
  - name: status_quo
  - name: fixed_point
    parameters:
      share: {fixed_point: 1, taxi_rank: 0, anc_partner: 0, art_partner: 0, workplace: 0, primary_clinic: 0}
  - name: taxi_rank
    parameters:
      share: {fixed_point: 0, taxi_rank: 1, anc_partner: 0, art_partner: 0, workplace: 0, primary_clinic: 0}
  - name: anc_partner
    parameters:
      share: {fixed_point: 0, taxi_rank: 0, anc_partner: 1, art_partner: 0, workplace: 0, primary_clinic: 0}
  - name: art_partner
    parameters:
      share: {fixed_point: 0, taxi_rank: 0, anc_partner: 0, art_partner: 1, workplace: 0, primary_clinic: 0}
  - name: workplace
    parameters:
      share: {fixed_point: 0, taxi_rank: 0, anc_partner: 0, art_partner: 0, workplace: 1, primary_clinic: 0}
  - name: primary_clinic
    parameters:
      share: {fixed_point: 0, taxi_rank: 0, anc_partner: 0, art_partner: 0, workplace: 0, primary_clinic: 1}
  - name: no_kits
    parameters: {kits: 0}

sources:
  structure: {basis: published, note: "The paper's horizon, and its supplement's three years."}
  strategies: {basis: published, note: "Table 1, and the supplement's baseline with no kits."}
  tables.employment:
    basis: published
    note: The supplement's first Table S1.
    country: South Africa
  parameters.kits: {basis: published, note: "Scenario A.", country: South Africa}
  parameters.share:
    basis: published
    note: Table 1's status quo.
    country: South Africa
    era: &era {first: 2020, last: 2039}
  parameters.feasible_kits:
    basis: published
    note: The supplement's second Table S1.
    country: South Africa
  parameters.wastage:
    basis: published
    note: The supplement, with its counts of kits.
    country: South Africa
  parameters.wastage.anc_partner:
    basis: assumed
    note: The supplement's guess. The spread is ours.
    country: South Africa
  parameters.wastage.art_partner:
    basis: assumed
    note: The supplement's guess. The spread is ours.
    country: South Africa
  parameters.wastage.primary_clinic: {basis: recovered, note: "Table 1 has all of them used."}
  parameters.early_kits:
    basis: published
    note: The supplement's first Table S2.
    country: South Africa
  parameters.displacement: {basis: assumed, note: "At 0, kits add to providers' tests."}
  parameters.kit_pattern: {basis: published, note: "The supplement.", country: South Africa}
  parameters.employment: {basis: published, note: "The table of that name."}
  parameters.concordance:
    basis: published
    note: The supplement's Appendix A.
    country: South Africa
  parameters.kit_retest_ratio: {basis: published, note: "The supplement. The spreads are assumed."}
  parameters.confirmation:
    basis: published
    note: The supplement, where it ran from 48% to 74%. The spread is assumed.
    country: South Africa
  parameters.linkage:
    basis: published
    note: The supplement. The spread is assumed.
    country: South Africa
    era: *era
  parameters.retest_linkage: {basis: published, note: "The supplement gives retesting no benefit."}
  parameters.opportunistic_infections: &thembisa
    basis: fitted
    note: &not_the_papers >-
      Not from the paper. An input, or a posterior mean, of the Thembisa model, version 4.7, of
      Leigh Johnson, Rob Dorrington and colleagues (thembisa.org).
  parameters.acute_opportunistic_infections: *thembisa
  parameters.test_pattern: &national {basis: fitted, note: *not_the_papers, country: South Africa}
  parameters.fertility_ratio: *thembisa
  parameters.diagnosed_fertility_ratio: *thembisa
  parameters.early_linkage: *national
  parameters.art_uptake_scale: *national
  parameters.acute_infectiousness: *thembisa
  parameters.infectiousness: *thembisa
  parameters.sex_frequency: *thembisa
  parameters.diagnosis_cut: {basis: published, note: "The paper's methods. The spread is assumed."}
  parameters.acute_progression: *thembisa
  parameters.progression: *thembisa
  parameters.progression_scale: *thembisa
  parameters.progression_ratio: *thembisa
  parameters.aids_mortality: *thembisa
  parameters.art_mortality_ratio: *thembisa
  parameters.start_population:
    basis: fitted
    note: The table of that name.
    country: South Africa
  parameters.life_expectancy:
    basis: fitted
    note: The table of that name, which follows Coale and Demeny's West level 26.
  parameters.sexually_active: {basis: fitted, note: "The table of that name."}
  parameters.fertility_pattern: {basis: fitted, note: "The table of that name."}
  parameters.migrant_pattern: {basis: fitted, note: "The table of that name."}
  parameters.incidence_scale: {basis: assumed, note: "At 1 it leaves incidence as it is."}
  parameters.feedback:
    basis: assumed
    note: At 1, incidence is in proportion to infectious pressure. The spread is a guess.
  parameters.partner_age_gap:
    basis: assumed
    note: Between Thembisa's gaps for short-term and for marital partners.
    country: South Africa
  parameters.kit_cost:
    basis: published
    note: Table 1, in 2019 US dollars. The spread, 20%, is assumed.
    country: South Africa
    era: *era
  parameters.test_cost:
    basis: published
    note: The supplement's second Table S2.
    country: South Africa
    era: *era
  parameters.art_cost:
    basis: published
    note: The first line, in the supplement's second Table S2. The spread, 10%, is assumed.
    era: *era
    country: South Africa
  parameters.other_cost:
    basis: assumed
    note: >-
      A round guess for children's ART, second-line drugs, circumcision and condoms. It changes no
      difference between strategies.
    country: South Africa

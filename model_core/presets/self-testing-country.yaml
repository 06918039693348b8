name: self-testing-country
description: >-
  Through which channels should a country hand out HIV self-test kits from 2026 to 2045? It opens
  in 2025 from a number of adults, their prevalence and their coverage of ART, and every other count
  is in proportion to those. Until you replace them, all are South Africa's, in 2019 US dollars.

  It is a compact model with the self-testing equations of Jamieson and colleagues (BMJ Global
  Health 6, e005598, 2021), and not their Thembisa.
preset: self-testing-1m
include: [south-africa-2025]

structure: {start_year: 2025, policy_year: 2026, end_year: 2045}

parameters:
  start_prevalence_pattern:
    by_sex:
      female: interpolate(prevalence_by_age.female, age)
      male: interpolate(prevalence_by_age.male, age)
  relative_incidence: {distribution: lognormal, lower: 0.6, upper: 1.67, value: 1}
  entrant_prevalence: entrant_prevalence_ratio * start_prevalence

  entrants: null
  migrants: 0
  provider_tests: 0
  base_test_rate: 0.2841
  early_kits: null
  other_cost: 0

  kits: start_adults / 42.2
  feasible_kits:
    fixed_point: start_adults * 14 / 42.2
    taxi_rank: start_adults * 3.9 / 42.2
    anc_partner: start_adults * 1.2 / 42.2
    art_partner: start_adults * 5.4 / 42.2 * start_prevalence / 0.171
    workplace: start_adults * 10 / 42.2
    primary_clinic: start_adults * 15 / 42.2
  discount_rate: 0.03

sources:
  structure: {basis: assumed, note: "Twenty years, and the supplement's three between partners."}
  parameters.start_prevalence_pattern: {basis: fitted, note: "The table prevalence_by_age."}
  parameters.relative_incidence:
    basis: assumed
    stand_in: incidence
    note: >-
      At 1, incidence is as South Africa's in proportion to prevalence. Calibrate it to the
      country's surveys. The interval is a guess.
  parameters.entrant_prevalence: {basis: assumed, note: "In proportion to the adults'."}
  parameters.migrants: {basis: assumed, note: "None, on balance."}
  parameters.provider_tests: {basis: assumed, note: "With no total, base_test_rate sets testing."}
  parameters.base_test_rate:
    basis: fitted
    note: The rate from 2023 in self-testing-1m.
    country: South Africa
  parameters.other_cost: {basis: assumed, note: "Left out, as it changes no difference."}
  parameters.kits:
    basis: recovered
    note: Scenario A's million, for the 42.2 million adults of 2019.
    country: South Africa
  parameters.feasible_kits:
    basis: recovered
    note: >-
      The supplement's millions, for the 42.2 million adults of 2019, of whom 17.1% had HIV.
    country: South Africa
  parameters.discount_rate: {basis: assumed, note: "The usual rate in global health."}

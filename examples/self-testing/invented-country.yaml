# The country is INVENTED, and so are its surveys and its prices. It shows the steps for a real one.
name: Self-test kits in an invented country, calibrated to its surveys of prevalence
description: >-
  An invented country of 6.9 million adults in 2018, with kits from 2026 to 2035. Money is in US
  dollars of 2025.
preset: self-testing-country

structure:
  country: Inventia
  start_year: 2018
  policy_year: 2026
  end_year: 2035
  extra_channels: [pharmacy]

tables:
  # Only its shape is used, since start_adults gives the total.
  start_population:
    columns: [age, female, male]
    rows: [[15, 140, 140], [30, 88, 86], [50, 36, 33], [70, 10, 8], [90, 1, 0.5]]
  surveys:
    csv: |
      time,events,trials
      2018,1130,14000
      2021,1140,15000
      2025,1050,15000

parameters:
  start_adults: 6900000
  entrant_growth: 0.02
  start_diagnosed_share: 0.78
  start_on_art: 0.6
  # The priors. Each `value`, which the base case takes, is the mean that the calibration gives.
  start_prevalence: {distribution: uniform, min: 0.05, max: 0.12, value: 0.0806}
  relative_incidence: {distribution: lognormal, lower: 0.3, upper: 3, value: 0.67}

  kits: 300000
  share: {fixed_point: 0.1, taxi_rank: 0, anc_partner: 0.1, art_partner: 0.1, workplace: 0.1, primary_clinic: 0.6, pharmacy: 0}
  kit_cost: {fixed_point: 4, taxi_rank: 3.5, anc_partner: 8, art_partner: 8, workplace: 4, primary_clinic: 5, pharmacy: 2.5}
  art_cost: {first_year: 180, later: 120}

  # A channel of its own needs these four, beside its share and its cost.
  kit_pattern: {pharmacy: exp(-age / 25)}
  kit_uptake: {pharmacy: 0.7}
  wastage: {pharmacy: 0.05}
  feasible_kits: {pharmacy: 500000}

strategies:
  - name: status_quo
  - name: pharmacies
    parameters: {share: {primary_clinic: 0, pharmacy: 0.6}}
  - name: art_partners
    parameters: {share: {primary_clinic: 0, art_partner: 0.7}}

analysis:
  type: calibration
  parameters: [start_prevalence, relative_incidence]
  targets: {table: surveys, outcome: prevalence}
  draws: 80
  seed: 1

# An invented country has nothing to put in place of the other South African inputs. Remove this
# line to see them listed.
meant: [foreign_inputs]

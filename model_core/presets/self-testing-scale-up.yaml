name: self-testing-scale-up
description: >-
  Through which channels should South Africa hand out HIV self-test kits as they rise to 6.7 million
  a year by 2030? The paper's scenario B, in 2019 US dollars. The comparator stays at a million kits,
  and all else is as in self-testing-1m.

  The paper is by Jamieson and colleagues (BMJ Global Health 6, e005598, 2021). This is a compact
  model, and not the paper's Thembisa.
preset: self-testing-1m

parameters:
  kits: {by_year: {"2020": 1000000, "2030": 6700000}}

strategies:
  - name: status_quo
    parameters: {kits: 1000000}
  - name: status_quo_scaled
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
  strategies: {basis: published, note: "Table 1, and the paper's scaled-up status quo."}
  parameters.kits:
    basis: published
    note: Scenario B. The straight line is assumed.
    country: South Africa

name: Every feasible mix of up to 6.7 million kits a year, in elevenths
preset: self-testing-scale-up
analysis:
  type: allocation
  shares:
    - share.fixed_point
    - share.taxi_rank
    - share.anc_partner
    - share.art_partner
    - share.workplace
    - share.primary_clinic
  divisions: 11
  strategy: status_quo_scaled
  comparator: status_quo

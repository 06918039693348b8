name: Every mix of a million kits a year, in eighths, for at most US$50 million more
preset: self-testing-1m
analysis:
  type: allocation
  shares:
    - share.fixed_point
    - share.taxi_rank
    - share.anc_partner
    - share.art_partner
    - share.workplace
    - share.primary_clinic
  divisions: 8
  strategy: status_quo
  comparator: status_quo
  budget: 50000000

# Written by `python -m fitting`. Change the fit, not this file.
parameters:
  start_adults: 46860000.0
  start_prevalence: 0.1671
  start_diagnosed_share:
    by_sex: {female: 0.9671, male: 0.952}
  start_on_art:
    by_sex: {female: 0.8188, male: 0.7314}
  start_tested_share: 0.8215
  start_cd4_weight:
    by_cd4: {over_500: 0.4905, '350_499': 0.239, '200_349': 0.1867, under_200: 0.08379}
  start_art_cd4_weight:
    by_cd4: {over_500: 0.09932, '350_499': 0.1286, '200_349': 0.3304, under_200: 0.4418}
  entrant_growth: 0.0034
  entrant_prevalence_ratio:
    by_year: {'2015': 0.1729, '2018': 0.1865, '2031': 0.04844, '2039': 0.02718}
  incidence_scale: relative_incidence * start_prevalence / 0.1671
tables:
  start_population:
    beyond: hold
    columns: [age, female, male]
    rows:
    - [15, 529800.0, 539500.0]
    - [24, 517400.0, 513400.0]
    - [29, 574900.0, 557200.0]
    - [39, 540200.0, 532300.0]
    - [47, 365900.0, 356300.0]
    - [58, 266000.0, 206800.0]
    - [72, 128500.0, 76750.0]
    - [80, 57500.0, 26690.0]
    - [89, 18190.0, 3827.0]
    - [90, 63310.0, 11980.0]
  prevalence_by_age:
    beyond: hold
    columns: [age, female, male]
    rows:
    - [15, 0.02147, 0.01838]
    - [29, 0.1811, 0.06723]
    - [34, 0.268, 0.1149]
    - [41, 0.3762, 0.201]
    - [46, 0.3869, 0.233]
    - [54, 0.2766, 0.1981]
    - [66, 0.1411, 0.1075]
    - [75, 0.05999, 0.05385]
    - [82, 0.02095, 0.02345]
    - [90, 0.00301, 0.00457]
sources:
  parameters.start_adults: &id001 {basis: fitted, note: 'For 2025, or the nearest year that
      is tabulated, from a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington
      and colleagues (thembisa.org). These are not official Thembisa estimates.', country: South
      Africa}
  parameters.start_prevalence: *id001
  parameters.start_diagnosed_share: *id001
  parameters.start_on_art: *id001
  parameters.start_tested_share: *id001
  parameters.start_cd4_weight: *id001
  parameters.start_art_cd4_weight: *id001
  parameters.entrant_growth: *id001
  parameters.entrant_prevalence_ratio: *id001
  parameters.incidence_scale: *id001
  tables.start_population: *id001
  tables.prevalence_by_age: *id001

# Written by `python -m fitting`. Change the fit, not this file.
parameters:
  entrants:
    by_sex:
      female:
        by_year: {'1984': 341600.0, '1988': 393100.0, '1993': 419700.0, '2000': 514400.0, '2011': 472900.0,
          '2013': 436800.0, '2017': 431800.0, '2022': 531400.0, '2039': 568200.0}
      male:
        by_year: {'1984': 334800.0, '1988': 383700.0, '1993': 407200.0, '2000': 511100.0, '2010': 472500.0,
          '2015': 437800.0, '2017': 440100.0, '2022': 540400.0, '2039': 578000.0}
  entrant_prevalence:
    by_sex:
      female:
        by_year: {'1984': 3.22e-05, '1989': 0.001194, '1996': 0.009289, '2006': 0.01203, '2017': 0.03396,
          '2031': 0.008801, '2039': 0.004875}
      male:
        by_year: {'1985': 0.0, '2001': 0.0008029, '2004': 0.002198, '2007': 0.005951, '2017': 0.02917,
          '2031': 0.0074, '2039': 0.004215}
  entrant_art_share:
    by_sex:
      female:
        by_year: {'2000': 0.0, '2005': 0.02477, '2016': 0.6397, '2039': 0.8148}
      male:
        by_year: {'2000': 0.0, '2004': 0.04033, '2014': 0.7014, '2039': 0.9265}
  entrant_diagnosed_share:
    by_sex:
      female:
        by_year: {'1989': 0.0, '2002': 0.05306, '2016': 0.4429, '2039': 0.3957}
      male:
        by_year: {'1992': 0.0, '1999': 0.02432, '2009': 0.4853, '2039': 0.6927}
  entrant_tested_share:
    by_sex:
      female:
        by_year: {'1990': 0.0, '2013': 0.2534, '2025': 0.5053, '2039': 0.5203}
      male:
        by_year: {'1990': 0.0, '2013': 0.1736, '2026': 0.4032, '2039': 0.4074}
  entrant_cd4_weight:
    by_cd4: {over_500: 0.553, '350_499': 0.134, '200_349': 0.1888, under_200: 0.1243}
  entrant_art_cd4_weight:
    by_cd4: {over_500: 0.01002, '350_499': 0.1989, '200_349': 0.02261, under_200: 0.7685}
  fertility:
    by_year: {'1985': 4.538, '1990': 3.898, '1998': 2.777, '2002': 2.61, '2006': 2.891, '2019': 2.447,
      '2040': 2.234}
  migrants:
    by_sex:
      female:
        by_year: {'1985': 3073.0, '1989': 2244.0, '1990': 96560.0, '1995': 124400.0, '1996': 35000.0,
          '2005': 54430.0, '2006': 99380.0, '2010': 98590.0, '2011': 146800.0, '2031': 146800.0,
          '2040': 97020.0}
      male:
        by_year: {'1985': -14970.0, '1990': -19120.0, '1991': 114600.0, '1995': 114600.0, '1996': 18420.0,
          '2000': 18420.0, '2001': 60130.0, '2005': 60130.0, '2006': 119100.0, '2030': 122300.0,
          '2040': 80830.0}
  provider_tests:
    by_year: {'1990': 0.0, '2004': 1745000.0, '2008': 3427000.0, '2010': 10380000.0, '2013': 8209000.0,
      '2016': 13350000.0, '2018': 13600000.0, '2019': 17200000.0, '2020': 12940000.0, '2022': 16090000.0,
      '2023': 0.0}
  base_test_rate:
    by_year: {'2022': 0.0, '2023': 0.2841}
  test_sex_ratio:
    by_sex:
      female: 1
      male:
        by_year: {'2002': 0.7592, '2010': 0.7323}
  retest_ratio:
    negative:
      by_year: {'1991': 1.485, '2009': 1.845, '2010': 2.459, '2015': 2.437, '2020': 2.888, '2021': 2.354,
        '2022': 2.73, '2024': 2.689}
    diagnosed: 0.8385
    art: 0.02325
  opportunistic_tested:
    by_year: {'2003': 0.05, '2004': 0.08, '2012': 0.87, '2015': 0.95}
  antenatal_tested:
    by_year: {'1998': 0.0, '2000': 0.029, '2002': 0.156, '2007': 0.84, '2011': 0.98}
  art_uptake:
    by_sex:
      female:
        by_year: {'1999': 0.0, '2000': 0.05829, '2003': 0.05911, '2004': 0.2105, '2010': 0.6232,
          '2011': 0.9198, '2012': 0.6277, '2014': 0.5055, '2022': 0.4203, '2027': 0.8571}
      male:
        by_year: {'1999': 0.0, '2000': 0.03931, '2003': 0.03973, '2004': 0.1447, '2010': 0.3982,
          '2011': 0.5968, '2012': 0.402, '2014': 0.32, '2022': 0.2758, '2027': 0.4286}
  art_eligibility:
    by_cd4:
      over_500:
        by_year: {'2015': 0.0, '2016': 0.8, '2017': 1.0}
      '350_499':
        by_year: {'2013': 0.0, '2015': 1.0}
      '200_349':
        by_year: {'1999': 0.0, '2000': 0.1, '2009': 0.1, '2010': 0.2, '2011': 0.7, '2012': 1.0}
      under_200: 1
  on_art_share:
    by_sex:
      female:
        by_year: {'2000': 1.0, '2002': 0.8975, '2011': 0.9025, '2022': 0.8711, '2028': 0.9082,
          '2040': 0.9109}
      male:
        by_year: {'2000': 1.0, '2001': 0.9249, '2004': 0.8413, '2005': 0.8804, '2021': 0.8224,
          '2040': 0.8449}
  aids_mortality_scale:
    by_cd4:
      over_500: 1
      '350_499': 1
      '200_349': 1
      under_200:
        by_sex:
          female:
            by_year: {'2000': 1.0, '2004': 0.9396, '2009': 0.5173, '2012': 0.3565, '2034': 0.3287,
              '2040': 0.3312}
          male:
            by_year: {'2000': 1.0, '2005': 0.9259, '2012': 0.4139, '2025': 0.3857, '2028': 0.3536,
              '2040': 0.3534}
  art_mortality:
    early:
      by_cd4:
        over_500:
          by_sex: {female: 0.0001, male: 0.0002}
        '350_499':
          by_sex: {female: 0.0016, male: 0.0016}
        '200_349':
          by_sex: {female: 0.0159, male: 0.0146}
        under_200:
          by_sex:
            female:
              by_year: {'2000': 0.1699, '2003': 0.1614, '2012': 0.07324, '2040': 0.06945}
            male:
              by_year: {'2000': 0.2168, '2005': 0.2026, '2012': 0.1045, '2040': 0.09287}
    later:
      by_cd4:
        over_500:
          by_sex:
            female:
              by_year: {'2001': 0.0007566, '2002': 0.001261, '2016': 0.001575, '2017': 0.001093,
                '2020': 0.001798, '2040': 0.001979}
            male:
              by_year: {'2001': 0.0008512, '2002': 0.001629, '2016': 0.003001, '2017': 0.001391,
                '2022': 0.00338, '2040': 0.003817}
        '350_499':
          by_sex:
            female:
              by_year: {'2001': 0.004256, '2011': 0.003539, '2016': 0.004283, '2020': 0.002718,
                '2023': 0.002323, '2040': 0.002073}
            male:
              by_year: {'2001': 0.004729, '2002': 0.006129, '2006': 0.0054, '2008': 0.005917,
                '2029': 0.005179, '2040': 0.005095}
        '200_349':
          by_sex:
            female:
              by_year: {'2001': 0.009552, '2003': 0.006384, '2013': 0.0058, '2016': 0.003365,
                '2022': 0.002316, '2040': 0.002059}
            male:
              by_year: {'2001': 0.01248, '2004': 0.009122, '2013': 0.01011, '2016': 0.007069,
                '2023': 0.005526, '2040': 0.005163}
        under_200:
          by_sex:
            female:
              by_year: {'2000': 0.03934, '2002': 0.03005, '2010': 0.01244, '2014': 0.006963,
                '2021': 0.005304, '2040': 0.004743}
            male:
              by_year: {'2000': 0.05041, '2004': 0.02864, '2005': 0.03505, '2013': 0.01269,
                '2021': 0.008864, '2040': 0.007852}
  art_infectiousness:
    by_cd4:
      over_500:
        by_sex:
          female:
            by_year: {'2000': 0.08519, '2013': 0.1196, '2028': 0.07447, '2040': 0.06317}
          male:
            by_year: {'2000': 0.09149, '2011': 0.1339, '2027': 0.08854, '2040': 0.07887}
      '350_499':
        by_sex:
          female:
            by_year: {'2000': 0.07811, '2012': 0.1147, '2027': 0.06422, '2040': 0.05435}
          male:
            by_year: {'2000': 0.08711, '2011': 0.122, '2027': 0.0828, '2040': 0.07751}
      '200_349':
        by_sex:
          female:
            by_year: {'2000': 0.1437, '2012': 0.2037, '2027': 0.1085, '2040': 0.09087}
          male:
            by_year: {'2000': 0.1645, '2012': 0.2153, '2028': 0.149, '2040': 0.1366}
      under_200:
        by_sex:
          female:
            by_year: {'2000': 0.448, '2012': 0.6805, '2026': 0.3847, '2040': 0.3271}
          male:
            by_year: {'2000': 0.5213, '2014': 0.689, '2026': 0.5387, '2040': 0.4957}
tables:
  start_population:
    beyond: hold
    columns: [age, female, male]
    rows:
    - [15, 341600.0, 334800.0]
    - [22, 311700.0, 310000.0]
    - [41, 141200.0, 138600.0]
    - [47, 139800.0, 124800.0]
    - [60, 79770.0, 69320.0]
    - [69, 62000.0, 51360.0]
    - [77, 12820.0, 9048.0]
    - [81, 2519.0, 1457.0]
    - [90, 4.0, 2.0]
  life_expectancy:
    beyond: hold
    columns: [age, female, male]
    rows:
    - [15, 67.03, 64.42]
    - [54, 29.37, 26.32]
    - [69, 16.2, 13.58]
    - [80, 8.345, 7.0]
    - [90, 4.383, 3.757]
  sexually_active:
    beyond: hold
    columns: [age, female, male]
    rows:
    - [15, 0.1681, 0.0994]
    - [16, 0.3733, 0.2246]
    - [18, 0.7344, 0.5518]
    - [20, 0.8866, 0.7715]
    - [23, 0.96, 0.9073]
    - [30, 1.0, 1.0]
  fertility_pattern:
    beyond: hold
    columns: [age, share]
    rows:
    - [15, 0.04952]
    - [17, 0.03819]
    - [23, 0.04778]
    - [29, 0.04338]
    - [40, 0.01266]
    - [43, 0.006632]
    - [47, 0.001631]
    - [50, 0.0]
  migrant_pattern:
    beyond: hold
    columns: [age, share]
    rows:
    - [15, 0.0]
    - [16, 0.08397]
    - [29, 0.02473]
    - [42, 0.006314]
    - [53, 0.001302]
    - [65, 0.0]
sources:
  parameters.entrants: &id001 {basis: fitted, note: 'A few points, fitted to the inputs or a
      run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues
      (thembisa.org). These are not official Thembisa estimates.', country: South Africa}
  parameters.entrant_prevalence: *id001
  parameters.entrant_art_share: *id001
  parameters.entrant_diagnosed_share: *id001
  parameters.entrant_tested_share: *id001
  parameters.entrant_cd4_weight: *id001
  parameters.entrant_art_cd4_weight: *id001
  parameters.fertility: *id001
  parameters.migrants: *id001
  parameters.provider_tests: *id001
  parameters.base_test_rate: *id001
  parameters.test_sex_ratio: *id001
  parameters.retest_ratio: *id001
  parameters.opportunistic_tested: *id001
  parameters.antenatal_tested: *id001
  parameters.art_uptake: *id001
  parameters.art_eligibility: *id001
  parameters.on_art_share: *id001
  parameters.aids_mortality_scale: *id001
  parameters.art_mortality: *id001
  parameters.art_infectiousness: *id001
  tables.start_population: *id001
  tables.life_expectancy: {basis: fitted, note: 'A few points, fitted to the inputs or a run
      of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org).
      These are not official Thembisa estimates.'}
  tables.sexually_active: *id001
  tables.fertility_pattern: *id001
  tables.migrant_pattern: *id001

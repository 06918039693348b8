# Written by `python -m fitting`. Change the fit, not this file.
parameters:
  national_incidence:
    log_level:
      by_year: {'1985': -8.199, '1988': -5.191, '1991': -3.956, '1993': -3.512, '1995': -3.218,
        '1997': -3.046, '1999': -2.988, '2002': -3.059, '2007': -3.28, '2011': -3.593, '2016': -3.988,
        '2021': -4.43, '2028': -4.979, '2040': -5.862}
    sex_ratio:
      by_sex:
        female: 1
        male:
          by_year: {'1985': 1.075, '1998': 0.5336, '2020': 0.4438}
    age_location:
      by_sex:
        female:
          by_year: {'1985': 1.964, '2000': 1.698, '2010': 1.827, '2020': 1.612, '2040': 1.862}
        male:
          by_year: {'1985': 2.896, '2000': 2.337, '2010': 2.46, '2020': 2.503, '2040': 2.62}
    age_spread:
      by_sex:
        female:
          by_year: {'1985': 0.7616, '2000': 0.9308, '2010': 0.9032, '2020': 1.066, '2040': 1.315}
        male:
          by_year: {'1985': 0.5797, '2000': 0.735, '2010': 0.6994, '2020': 0.7321, '2040': 0.882}
  national_mortality:
    constant:
      by_sex: {female: 0.001043, male: 0.001913}
    at_50:
      by_sex: {female: 0.005879, male: 0.01133}
    growth:
      by_sex: {female: 0.08708, male: 0.07575}
sources:
  parameters.national_incidence: {basis: fitted, note: 'Not ASSA2000''s incidence. Fitted, for
      ages 15-90 in 1985-2040, to one run of the Thembisa model, version 4.7, of Leigh Johnson,
      Rob Dorrington and colleagues (thembisa.org). These are not official Thembisa estimates.',
    country: South Africa}
  parameters.national_mortality: {basis: fitted, note: 'Constant in time. Fitted, for ages 15-90
      in 1985-2040, to the inputs of the Thembisa model, version 4.7, of Leigh Johnson, Rob
      Dorrington and colleagues (thembisa.org). These are not official Thembisa estimates.',
    country: South Africa}

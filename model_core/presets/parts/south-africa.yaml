# Written by `python -m fitting`. Change the fit, not this file.
parameters:
  national_incidence:
    log_level:
      by_year: {'1985': -8.309, '1988': -5.28, '1991': -4.037, '1993': -3.589, '1995': -3.293,
        '1997': -3.12, '1999': -3.062, '2002': -3.12, '2007': -3.317, '2011': -3.607, '2016': -3.975,
        '2021': -4.38, '2028': -4.811, '2040': -5.523}
    sex_ratio:
      by_sex:
        female: 1
        male:
          by_year: {'1985': 1.148, '1998': 0.5535, '2020': 0.4216}
    age_location:
      by_sex: {female: 1.747, male: 2.474}
    age_spread:
      by_sex: {female: 0.9661, male: 0.7245}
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
      Rob Dorrington and colleagues (thembisa.org). These are not official Thembisa estimates.'}
  parameters.national_mortality: {basis: fitted, note: 'Constant in time. Fitted, for ages 15-90
      in 1985-2040, to the inputs of the Thembisa model, version 4.7, of Leigh Johnson, Rob
      Dorrington and colleagues (thembisa.org). These are not official Thembisa estimates.'}

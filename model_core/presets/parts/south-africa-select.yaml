# Written by `python -m fitting`. Change the fit, not this file.
parameters:
  prevalence_at_15:
    by_sex:
      female:
        by_year: {'1984': 3.22e-05, '1989': 0.001194, '1996': 0.009289, '2006': 0.01203, '2017': 0.03396,
          '2031': 0.008801, '2039': 0.004875}
      male:
        by_year: {'1985': 0.0, '2001': 0.0008029, '2004': 0.002198, '2007': 0.005951, '2017': 0.02917,
          '2031': 0.0074, '2039': 0.004215}
  national_art_eligibility:
    by_stage:
      '1':
        by_year: {'2015': 0.0, '2016': 0.8, '2017': 1.0}
      '2':
        by_year: {'2013': 0.0, '2015': 1.0}
      '3':
        by_year: {'1999': 0.0, '2000': 0.1, '2009': 0.1, '2010': 0.2, '2011': 0.7, '2012': 1.0}
      '4': 1
  national_art_loss:
    by_sex: {female: 0.1237, male: 0.1465}
  national_art_uptake:
    by_sex:
      female:
        by_year: {'2003': 0, '2008': 0.717, '2012': 1.41, '2018': 0.417, '2026': 0.719}
      male:
        by_year: {'2003': 0, '2008': 0.401, '2012': 0.798, '2018': 0.288, '2026': 0.45}
  art_age_ratio:
    by_sex: {female: 1.15, male: 1.13}
  untreated_term_ratio:
    by_sex: {female: 1.21, male: 1.14}
  art_stage_months:
    by_sex: {female: 2330.0, male: 1520.0}
  national_art:
    initiation: rate_to_probability(national_art_uptake * national_art_eligibility * art_age_ratio
      ** ((age - 35) / 10), 1)
    interruption:
      by_stage: {'1': national_art_loss, '2': 0, '3': 0, '4': 0}
  median_months:
    no_art:
      by_stage: {'1': 32 * untreated_term_ratio * term_ratio, '2': 19 * untreated_term_ratio
          * term_ratio, '3': 28 * untreated_term_ratio * term_ratio, '4': 15 * untreated_term_ratio
          * term_ratio}
    art:
      by_stage: {'1': art_stage_months * term_ratio, '2': art_stage_months / 2 * term_ratio,
        '3': 28 * term_ratio, '4': 15 * term_ratio}
  art.entry_weight:
    by_stage:
      '1':
        by_art_stage: {'1': 1, '2': 0, '3': 0, '4': 0}
      '2':
        by_art_stage: {'1': 0.8, '2': 0.2, '3': 0, '4': 0}
      '3':
        by_art_stage: {'1': 0.7, '2': 0.25, '3': 0.05, '4': 0}
      '4':
        by_art_stage: {'1': 0.6, '2': 0.25, '3': 0.1, '4': 0.05}
sources:
  parameters.prevalence_at_15: {basis: fitted, note: 'To prevalence, ART and AIDS deaths from
      2008 in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and
      colleagues (thembisa.org). These are not official Thembisa estimates.', country: South
      Africa}
  parameters.national_art_eligibility: {basis: fitted, note: 'To prevalence, ART and AIDS deaths
      from 2008 in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington
      and colleagues (thembisa.org). These are not official Thembisa estimates.', country: South
      Africa}
  parameters.national_art_loss: {basis: fitted, note: 'To prevalence, ART and AIDS deaths from
      2008 in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and
      colleagues (thembisa.org). These are not official Thembisa estimates.', country: South
      Africa}
  parameters.national_art_uptake: {basis: fitted, note: 'To prevalence, ART and AIDS deaths
      from 2008 in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington
      and colleagues (thembisa.org). These are not official Thembisa estimates.', country: South
      Africa}
  parameters.art_age_ratio: {basis: fitted, note: 'To prevalence, ART and AIDS deaths from 2008
      in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues
      (thembisa.org). These are not official Thembisa estimates.', country: South Africa}
  parameters.untreated_term_ratio: {basis: fitted, note: 'To prevalence, ART and AIDS deaths
      from 2008 in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington
      and colleagues (thembisa.org). These are not official Thembisa estimates.', country: South
      Africa}
  parameters.art_stage_months: {basis: fitted, note: 'To prevalence, ART and AIDS deaths from
      2008 in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and
      colleagues (thembisa.org). These are not official Thembisa estimates.', country: South
      Africa}
  parameters.national_art: {basis: fitted, note: 'To prevalence, ART and AIDS deaths from 2008
      in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues
      (thembisa.org). These are not official Thembisa estimates.', country: South Africa}
  parameters.median_months: {basis: fitted, note: 'To prevalence, ART and AIDS deaths from 2008
      in a run of the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues
      (thembisa.org). These are not official Thembisa estimates.', country: South Africa}
  parameters.art.entry_weight: {basis: assumed, note: Most who start ART late become well. The
      fitted terms make up for the guess.}

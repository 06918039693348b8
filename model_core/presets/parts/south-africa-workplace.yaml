# Written by `python -m fitting`. Change the fit, not this file.
parameters:
  national_testing:
    by_sex: {female: 0.5462, male: 0.4397}
  national_art_uptake:
    by_sex: {female: 1.104, male: 0.71}
  national_art_loss:
    by_sex: {female: 0.1484, male: 0.1627}
  untreated_progression: {over_350: 0.167, from_200: 0.2894}
  untreated_aids_mortality:
    from_200: 0.03058
    under_200:
      by_sex: {female: 0.07889, male: 0.08738}
  untreated_cd4: {over_350: 0.7295, from_200: 0.1867, under_200: 0.08379}
  treated_aids_mortality:
    by_sex: {female: 0.003331, male: 0.006677}
tables:
  prevalence:
    columns: [age, female_2026, female_2036, male_2026, male_2036]
    rows:
    - [17.5, 0.041, 0.0137, 0.023, 0.00697]
    - [22.5, 0.101, 0.0483, 0.0418, 0.0181]
    - [27.5, 0.15, 0.0971, 0.056, 0.04]
    - [32.5, 0.217, 0.136, 0.0868, 0.0614]
    - [37.5, 0.305, 0.172, 0.141, 0.0732]
    - [42.5, 0.374, 0.233, 0.199, 0.1]
    - [47.5, 0.384, 0.315, 0.23, 0.147]
    - [52.5, 0.322, 0.379, 0.216, 0.197]
    - [57.5, 0.252, 0.386, 0.182, 0.223]
    - [62.5, 0.195, 0.323, 0.142, 0.207]
    - [67.5, 0.0922, 0.184, 0.0807, 0.138]
  incidence:
    columns: [age, female_2026, female_2036, male_2026, male_2036]
    rows:
    - [17.5, 0.00875, 0.00328, 0.00148, 0.000602]
    - [22.5, 0.00732, 0.00373, 0.00294, 0.00141]
    - [27.5, 0.0044, 0.00297, 0.00297, 0.00173]
    - [32.5, 0.00394, 0.00246, 0.00312, 0.00178]
    - [37.5, 0.0035, 0.00188, 0.00271, 0.00148]
    - [42.5, 0.00303, 0.00164, 0.00197, 0.00114]
    - [47.5, 0.00248, 0.00154, 0.0014, 0.000856]
    - [52.5, 0.00204, 0.00146, 0.00103, 0.000671]
    - [57.5, 0.00171, 0.00139, 0.000816, 0.000589]
    - [62.5, 0.00137, 0.00129, 0.000698, 0.000551]
    - [67.5, 0.000656, 0.000841, 0.000507, 0.00052]
  diagnosed:
    columns: [age, female_2026, female_2036, male_2026, male_2036]
    rows:
    - [17.5, 0.779, 0.753, 0.923, 0.911]
    - [22.5, 0.882, 0.876, 0.851, 0.846]
    - [27.5, 0.955, 0.953, 0.873, 0.907]
    - [32.5, 0.972, 0.972, 0.91, 0.937]
    - [37.5, 0.981, 0.98, 0.949, 0.952]
    - [42.5, 0.986, 0.986, 0.972, 0.971]
    - [47.5, 0.987, 0.99, 0.982, 0.985]
    - [52.5, 0.983, 0.992, 0.985, 0.991]
    - [57.5, 0.978, 0.992, 0.985, 0.993]
    - [62.5, 0.973, 0.99, 0.982, 0.993]
    - [67.5, 0.966, 0.984, 0.975, 0.989]
  on_art:
    columns: [age, female_2026, female_2036, male_2026, male_2036]
    rows:
    - [17.5, 0.535, 0.536, 0.647, 0.655]
    - [22.5, 0.604, 0.648, 0.545, 0.559]
    - [27.5, 0.755, 0.799, 0.577, 0.658]
    - [32.5, 0.826, 0.857, 0.651, 0.728]
    - [37.5, 0.86, 0.882, 0.73, 0.766]
    - [42.5, 0.874, 0.892, 0.778, 0.797]
    - [47.5, 0.878, 0.899, 0.801, 0.821]
    - [52.5, 0.875, 0.903, 0.809, 0.833]
    - [57.5, 0.87, 0.903, 0.81, 0.837]
    - [62.5, 0.865, 0.901, 0.808, 0.838]
    - [67.5, 0.86, 0.895, 0.801, 0.833]
  mortality:
    columns: [age, female, male]
    rows:
    - [17.5, 0.000935, 0.00167]
    - [22.5, 0.00122, 0.00338]
    - [27.5, 0.00154, 0.00459]
    - [32.5, 0.00201, 0.005]
    - [37.5, 0.00256, 0.00503]
    - [42.5, 0.00369, 0.00602]
    - [47.5, 0.00515, 0.00894]
    - [52.5, 0.00731, 0.0135]
    - [57.5, 0.0109, 0.0205]
    - [62.5, 0.0168, 0.0304]
    - [67.5, 0.0253, 0.0431]
sources:
  parameters.national_testing: {basis: fitted, note: 'Pooled, for 2026, from a run of the Thembisa
      model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These
      are not official Thembisa estimates.', country: South Africa}
  parameters.national_art_uptake: {basis: fitted, note: 'Pooled, for 2026, from a run of the
      Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org).
      These are not official Thembisa estimates.', country: South Africa}
  parameters.national_art_loss: {basis: fitted, note: 'Pooled, for 2026, from a run of the Thembisa
      model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These
      are not official Thembisa estimates.', country: South Africa}
  parameters.untreated_progression: {basis: fitted, note: 'Pooled, for 2026, from a run of the
      Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org).
      These are not official Thembisa estimates.', country: South Africa}
  parameters.untreated_aids_mortality: {basis: fitted, note: 'Pooled, for 2026, from a run of
      the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org).
      These are not official Thembisa estimates.', country: South Africa}
  parameters.untreated_cd4: {basis: fitted, note: 'Pooled, for 2026, from a run of the Thembisa
      model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These
      are not official Thembisa estimates.', country: South Africa}
  parameters.treated_aids_mortality: {basis: fitted, note: 'Pooled, for 2026, from a run of
      the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org).
      These are not official Thembisa estimates.', country: South Africa}
  tables.prevalence: {basis: fitted, note: 'By five-year band, from a run of the Thembisa model,
      version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These are
      not official Thembisa estimates.', country: South Africa}
  tables.incidence: {basis: fitted, note: 'By five-year band, from a run of the Thembisa model,
      version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These are
      not official Thembisa estimates.', country: South Africa}
  tables.diagnosed: {basis: fitted, note: 'By five-year band, from a run of the Thembisa model,
      version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These are
      not official Thembisa estimates.', country: South Africa}
  tables.on_art: {basis: fitted, note: 'By five-year band, from a run of the Thembisa model,
      version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These are
      not official Thembisa estimates.', country: South Africa}
  tables.mortality: {basis: fitted, note: 'By five-year band, from a run of the Thembisa model,
      version 4.7, of Leigh Johnson, Rob Dorrington and colleagues (thembisa.org). These are
      not official Thembisa estimates.', country: South Africa}

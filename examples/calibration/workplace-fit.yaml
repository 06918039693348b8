# The survey is SIMULATED, not observed. It is binomial draws from the model itself, with
# start_prevalence 0.16, incidence_uncertainty 1.3 and recruit_prevalence 0.04.
name: The workplace model fitted to a simulated survey of prevalence by year
preset: workplace-mining

# Only what the survey saw is run: the years to 2011, with ART.
structure: {years: 8}
strategies: [{name: art}]

parameters:
  start_prevalence: {distribution: uniform, min: 0.05, max: 0.4}

tables:
  survey:
    csv: |
      time,events,trials
      2003,471,3000
      2004,367,3000
      2005,353,3000
      2006,347,3000
      2007,376,3000
      2008,327,3000
      2009,322,3000
      2010,333,3000
      2011,325,3000

analysis:
  type: calibration
  # The last two have the preset's distributions as their priors.
  parameters: [start_prevalence, incidence_uncertainty, recruit_prevalence]
  targets: {table: survey, outcome: prevalence}
  draws: 500
  seed: 1

sources:
  tables.survey: {basis: assumed, stand_in: the survey, note: Simulated from known values.}

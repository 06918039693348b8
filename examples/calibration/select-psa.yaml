# select-posterior.csv is the posterior.csv that select-fit.yaml gives.
name: Company A's costs with and without ART, given the simulated survey
preset: select-company-a
parameters:
  grade_risk.unskilled: 1 # as in the fit
tables:
  fitted: {file: select-posterior.csv}
posterior: fitted
analysis: {type: psa, draws: 200, seed: 1}

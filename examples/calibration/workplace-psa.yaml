# workplace-posterior.csv is the posterior.csv that workplace-fit.yaml gives.
name: What workplace ART saves, given the simulated survey
preset: workplace-mining
tables:
  fitted: {file: workplace-posterior.csv}
posterior: fitted
analysis: {type: psa, draws: 500, seed: 1}

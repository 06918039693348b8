# The survey is SIMULATED, not observed. It is binomial draws from the model itself, with
# incidence_scale 1.25, grade_risk.semi_skilled 0.65 and grade_risk.skilled 0.18.
# It tests four staff in five, and leaves out the cells with fewer than 30 tests.
name: The select population model fitted to a simulated survey by age band, grade and sex
preset: select-company-a

# Only what the survey saw is run: the years to 2000, which are before ART.
structure: {years: 15}
strategies: [{name: before_art}]

parameters:
  # Data cannot tell every grade's risk from the overall scale, so one grade is the reference.
  grade_risk.unskilled: 1

tables:
  survey:
    csv: |
      time,sex,age_band,grade,events,trials
      2000,female,20-24,unskilled,30,123
      2000,female,20-24,semi_skilled,28,130
      2000,female,25-29,unskilled,51,233
      2000,female,25-29,semi_skilled,81,471
      2000,female,25-29,skilled,7,58
      2000,female,25-29,lower_management,1,41
      2000,female,30-34,unskilled,51,306
      2000,female,30-34,semi_skilled,69,499
      2000,female,30-34,skilled,5,102
      2000,female,30-34,lower_management,2,35
      2000,female,35-39,unskilled,50,368
      2000,female,35-39,semi_skilled,42,494
      2000,female,35-39,skilled,3,132
      2000,female,35-39,lower_management,0,55
      2000,female,40-44,unskilled,38,358
      2000,female,40-44,semi_skilled,26,434
      2000,female,40-44,skilled,10,204
      2000,female,40-44,lower_management,3,69
      2000,female,40-44,senior_management,0,34
      2000,female,45-49,unskilled,16,252
      2000,female,45-49,semi_skilled,10,300
      2000,female,45-49,skilled,1,158
      2000,female,45-49,lower_management,2,66
      2000,female,45-49,senior_management,0,30
      2000,female,50-54,unskilled,4,150
      2000,female,50-54,semi_skilled,6,176
      2000,female,50-54,skilled,2,134
      2000,female,50-54,lower_management,0,46
      2000,female,55-59,unskilled,5,90
      2000,female,55-59,semi_skilled,0,93
      2000,female,55-59,skilled,0,64
      2000,female,55-59,lower_management,0,30
      2000,female,60-64,unskilled,0,35
      2000,female,60-64,semi_skilled,1,55
      2000,male,20-24,unskilled,8,60
      2000,male,20-24,semi_skilled,4,57
      2000,male,25-29,unskilled,15,106
      2000,male,25-29,semi_skilled,17,123
      2000,male,25-29,skilled,2,44
      2000,male,25-29,lower_management,0,33
      2000,male,30-34,unskilled,26,128
      2000,male,30-34,semi_skilled,13,136
      2000,male,30-34,skilled,3,34
      2000,male,30-34,lower_management,1,44
      2000,male,30-34,senior_management,1,58
      2000,male,35-39,unskilled,14,112
      2000,male,35-39,semi_skilled,17,134
      2000,male,35-39,lower_management,0,40
      2000,male,35-39,senior_management,0,70
      2000,male,40-44,unskilled,14,85
      2000,male,40-44,semi_skilled,15,136
      2000,male,40-44,skilled,2,30
      2000,male,40-44,lower_management,0,38
      2000,male,40-44,senior_management,0,77
      2000,male,45-49,unskilled,1,67
      2000,male,45-49,semi_skilled,8,126
      2000,male,45-49,skilled,1,30
      2000,male,45-49,senior_management,1,53
      2000,male,50-54,unskilled,2,53
      2000,male,50-54,semi_skilled,2,75
      2000,male,50-54,senior_management,0,65
      2000,male,55-59,semi_skilled,2,47
      2000,male,55-59,senior_management,1,40

analysis:
  type: calibration
  # The preset's distributions are the priors.
  parameters: [incidence_scale, grade_risk.semi_skilled, grade_risk.skilled]
  targets: {table: survey, outcome: prevalence}
  draws: 200
  seed: 1

sources:
  tables.survey: {basis: assumed, stand_in: the survey, note: Simulated from known values.}

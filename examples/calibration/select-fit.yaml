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
      2000,female,20-24,unskilled,26,110
      2000,female,20-24,semi_skilled,25,116
      2000,female,25-29,unskilled,44,215
      2000,female,25-29,semi_skilled,71,428
      2000,female,25-29,skilled,6,56
      2000,female,25-29,lower_management,1,37
      2000,female,30-34,unskilled,48,287
      2000,female,30-34,semi_skilled,66,477
      2000,female,30-34,skilled,5,99
      2000,female,30-34,lower_management,2,35
      2000,female,35-39,unskilled,48,347
      2000,female,35-39,semi_skilled,42,475
      2000,female,35-39,skilled,3,128
      2000,female,35-39,lower_management,0,52
      2000,female,40-44,unskilled,40,342
      2000,female,40-44,semi_skilled,28,421
      2000,female,40-44,skilled,10,193
      2000,female,40-44,lower_management,3,66
      2000,female,40-44,senior_management,0,33
      2000,female,45-49,unskilled,19,261
      2000,female,45-49,semi_skilled,13,322
      2000,female,45-49,skilled,1,164
      2000,female,45-49,lower_management,2,65
      2000,female,45-49,senior_management,0,30
      2000,female,50-54,unskilled,6,173
      2000,female,50-54,semi_skilled,8,215
      2000,female,50-54,skilled,3,133
      2000,female,50-54,lower_management,0,53
      2000,female,55-59,unskilled,7,99
      2000,female,55-59,semi_skilled,0,118
      2000,female,55-59,skilled,1,89
      2000,female,55-59,lower_management,0,35
      2000,female,60-64,unskilled,0,50
      2000,female,60-64,semi_skilled,1,60
      2000,female,60-64,skilled,1,42
      2000,male,20-24,unskilled,5,53
      2000,male,20-24,semi_skilled,2,51
      2000,male,25-29,unskilled,20,98
      2000,male,25-29,semi_skilled,13,113
      2000,male,25-29,skilled,2,40
      2000,male,25-29,lower_management,1,30
      2000,male,30-34,unskilled,17,120
      2000,male,30-34,semi_skilled,20,130
      2000,male,30-34,skilled,3,37
      2000,male,30-34,lower_management,2,42
      2000,male,30-34,senior_management,0,54
      2000,male,35-39,unskilled,20,108
      2000,male,35-39,semi_skilled,10,128
      2000,male,35-39,skilled,0,31
      2000,male,35-39,lower_management,2,39
      2000,male,35-39,senior_management,2,67
      2000,male,40-44,unskilled,14,84
      2000,male,40-44,semi_skilled,10,130
      2000,male,40-44,skilled,0,30
      2000,male,40-44,lower_management,0,37
      2000,male,40-44,senior_management,1,74
      2000,male,45-49,unskilled,7,66
      2000,male,45-49,semi_skilled,10,121
      2000,male,45-49,senior_management,0,58
      2000,male,50-54,unskilled,2,52
      2000,male,50-54,semi_skilled,4,87
      2000,male,50-54,senior_management,1,62
      2000,male,55-59,unskilled,4,31
      2000,male,55-59,semi_skilled,0,51
      2000,male,55-59,senior_management,0,45

analysis:
  type: calibration
  # The preset's distributions are the priors.
  parameters: [incidence_scale, grade_risk.semi_skilled, grade_risk.skilled]
  targets: {table: survey, outcome: prevalence}
  draws: 200
  seed: 1

sources:
  tables.survey: {basis: assumed, stand_in: the survey, note: Simulated from known values.}

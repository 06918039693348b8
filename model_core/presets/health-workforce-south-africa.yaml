name: health-workforce-south-africa
description: >-
  How many care teams does antiretroviral therapy (ART) need in
  South Africa?
  The strategies are the rows of the paper's Table 2.

  The model is from Bärnighausen, Bloom and Humair (NBER Working Paper 15517, 2009), whose tables
  the sources cite.
model: health_workforce

parameters:
  initial_teams: 325
  initial_team_prevalence: 0.188
  initial_team_need: 0.15
  inflow: 109.06 # a number and not a formula, so that it stays put when emigration is varied
  emigration: 0.28
  work_lifetime: 18
  hiv_incidence: 0.024
  team_art_coverage: 0.324804
  team_treated_mortality: treated_mortality
  team_untreated_mortality: untreated_mortality

  initial_patients: 1000000
  new_infections: 571000
  general_mortality: 0.05
  treated_mortality: 0.05
  untreated_mortality: 0.23

  patients_per_team: 1000
  target_coverage: 1
  staff_per_team:
    doctors: {distribution: uniform, min: 1, max: 2, value: 1}
    nurses: {distribution: uniform, min: 2, max: 7}
    pharmacy_staff: {distribution: uniform, min: 0, max: 3}

structure: {years: 10, latency_years: 10, new_teams_treat: same_year}

strategies:
  - {name: base}
  - {name: emigration_up, parameters: {emigration: emigration * 1.25}}
  - {name: emigration_down, parameters: {emigration: emigration * 0.75}}
  - {name: team_art_up, parameters: {team_art_coverage: "min(team_art_coverage * 1.25, 1)"}}
  - {name: team_art_down, parameters: {team_art_coverage: team_art_coverage * 0.75}}
  - {name: inflow_up, parameters: {inflow: inflow * 1.25}}
  - {name: inflow_down, parameters: {inflow: inflow * 0.75}}
  - {name: incidence_up, parameters: {hiv_incidence: hiv_incidence * 1.25}}
  - {name: incidence_down, parameters: {hiv_incidence: hiv_incidence * 0.75}}
  - {name: no_emigration, parameters: {emigration: 0}}
  - {name: full_team_art, parameters: {team_art_coverage: 1}}
  - {name: no_emigration_full_team_art, parameters: {emigration: 0, team_art_coverage: 1}}

analysis: {type: projection}

sources:
  parameters.initial_teams: &dated {basis: published, note: "Table 1.", era: {first: 2007, last: 2017}}
  parameters.initial_team_prevalence: {basis: published, note: "Table 1."}
  parameters.initial_team_need: {basis: published, note: "Section V."}
  parameters.inflow:
    basis: recovered
    note: "Section V sets it to the teams who leave: 325 x (1 / 18 + 0.28)."
  parameters.emigration: {basis: published, note: "Table 1, a proportion though headed %."}
  parameters.work_lifetime: {basis: published, note: "Table 1."}
  parameters.hiv_incidence: *dated
  parameters.team_art_coverage: {basis: assumed, note: "The population's coverage in Table 1."}
  parameters.team_treated_mortality: {basis: assumed, note: "As for patients."}
  parameters.team_untreated_mortality: {basis: assumed, note: "As for patients."}
  parameters.initial_patients: *dated
  parameters.new_infections: *dated
  parameters.general_mortality: {basis: recovered, note: "From Table 2's steady states."}
  parameters.treated_mortality: {basis: published, note: "Section IV."}
  parameters.untreated_mortality: {basis: published, note: "Section IV."}
  parameters.patients_per_team: {basis: published, note: "Section II."}
  parameters.target_coverage: {basis: published, note: "Universal coverage, the paper's goal."}
  parameters.staff_per_team:
    basis: assumed
    note: Uniform over the ranges in section II. The paper's own team has one doctor.
  structure: {basis: published, note: "Sections II and V."}
  structure.new_teams_treat:
    basis: recovered
    note: Over all regions it is nearer Table 3 than the printed equations, which are next_year.
  strategies: {basis: published, note: "Table 2. Up and down are by a quarter."}

name: Adherence counselling, with uncertainty
preset: adherence-counselling
analysis: {type: psa, draws: 10000, seed: 2006}

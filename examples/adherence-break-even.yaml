name: The price at which counselling stops being worth US$500 a QALY
preset: adherence-counselling
strategies:
  - {name: art, parameters: {on_art: 1}}
  - {name: art_counselling, parameters: {on_art: 1, counselled: 1}}
analysis:
  type: solve
  parameter: counselling_cost
  bounds: [0, 100]
  break_even: {strategy: art_counselling, wtp: 500}

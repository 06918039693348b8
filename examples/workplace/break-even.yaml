name: The yearly price of ART, in 2010 rand, at which the programme breaks even
preset: workplace-mining
analysis:
  type: solve
  parameter: art_cost
  bounds: [0, 100000]
  break_even: {strategy: art}

name: Table 5's row "double failure rate", in which twice as many fail without counsellors
preset: adherence-counselling
strategies:
  # Doubled, 109% would leave one state. The cap lets no more switch than would have stayed.
  - {name: art, parameters: {on_art: 1, switch_scale: 2, cap_switching: 1}}
  - {name: art_counselling, parameters: {on_art: 1, counselled: 1}}

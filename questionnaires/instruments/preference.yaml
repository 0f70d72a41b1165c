id: preference
version: 1
title: {en: Which sessions you liked, pt-br: De quais sessões você gostou}

sections:
  - id: ranking
    instructions:
      en: >-
        Put the sessions in order. Give 1 to the one you liked most, 2 to the next, and so on. Use
        each number once.
      pt-br: >-
        Coloque as sessões em ordem. Dê 1 à de que você mais gostou, 2 à seguinte, e assim por
        diante. Use cada número uma só vez.
    ranks_conditions: true

id: ownership-agency
version: 1
title: {en: You and the virtual hands, pt-br: Você e as mãos virtuais}
source: Scales after Škola et al. 2019
caution: >-
  The items are this project's own and have not been validated. Scores cannot be compared with
  published ones.

scales:
  agreement:
    kind: rating
    min: 1
    max: 7
    labels:
      1: {en: Not at all true, pt-br: Nada verdadeiro}
      7: {en: Completely true, pt-br: Totalmente verdadeiro}
    aliases:
      1: [strongly disagree, discordo totalmente]
      2: [disagree, discordo]
      3: [somewhat disagree, discordo em parte]
      4: [neither agree nor disagree, neutral, neutro]
      5: [somewhat agree, concordo em parte]
      6: [agree, concordo]
      7: [strongly agree, concordo totalmente]

sections:
  - id: statements
    instructions:
      en: Think back to your time in the virtual scene. How true is each sentence for you?
      pt-br: >-
        Lembre-se do tempo que você passou na cena virtual. Quão verdadeira é cada frase para você?
    items:
      - id: ownership_1
        scale: agreement
        prompt:
          en: I came to think of the virtual hands as mine.
          pt-br: Passei a considerar as mãos virtuais como minhas.
      - id: agency_1
        scale: agreement
        prompt:
          en: The virtual hands moved because I meant them to.
          pt-br: As mãos virtuais se mexiam porque eu queria.
      - id: loss_of_hands_1
        scale: agreement
        prompt:
          en: At times I lost track of my physical hands.
          pt-br: Às vezes eu perdia a noção das minhas mãos físicas.
      - id: location_1
        scale: agreement
        prompt:
          en: With my eyes shut, I would have pointed to the virtual hands to show where mine were.
          pt-br: >-
            De olhos fechados, eu apontaria para as mãos virtuais para mostrar onde estavam as
            minhas.
      - id: affect_1
        scale: agreement
        prompt: {en: I had a good time., pt-br: Eu me diverti.}
      - id: ownership_2
        scale: agreement
        prompt:
          en: Harm to the virtual hands would have made me flinch.
          pt-br: Um golpe nas mãos virtuais teria feito eu me encolher.
      - id: agency_2
        scale: agreement
        prompt:
          en: What the virtual hands did was my doing.
          pt-br: O que as mãos virtuais faziam era obra minha.
      - id: loss_of_hands_2
        scale: agreement
        prompt:
          en: At times my physical hands seemed beyond my command.
          pt-br: Às vezes minhas mãos físicas pareciam fora do meu comando.
      - id: location_2
        scale: agreement
        prompt:
          en: When a virtual hand rose, mine seemed to rise with it.
          pt-br: Quando uma mão virtual subia, a minha parecia subir junto.
      - id: affect_2
        scale: agreement
        prompt:
          en: The training held my attention to the end.
          pt-br: O treino prendeu minha atenção até o fim.

scores:
  - id: ownership
    label: Ownership
    method: mean
    direction: higher
    items: [ownership_1, ownership_2]
  - id: agency
    label: Agency
    method: mean
    direction: higher
    items: [agency_1, agency_2]
  - id: loss_of_hands
    label: Loss of hands
    method: mean
    direction: neither
    items: [loss_of_hands_1, loss_of_hands_2]
  - id: location
    label: Location
    method: mean
    direction: neither
    items: [location_1, location_2]
  - id: affect
    label: Affect
    method: mean
    direction: higher
    items: [affect_1, affect_2]

id: edinburgh-12
version: 1
title: {en: Which side you use, pt-br: Qual lado você usa}
source: Edinburgh Handedness Inventory (Oldfield 1971)
caution: >-
  The prompts are this project's own, not the validated text. The limit for mixed handedness is a
  convention.
abbreviations: [ehi]

scales:
  side:
    kind: choice
    options:
      - id: strong_left
        label: {en: Only the left, pt-br: Só o lado esquerdo}
        ticks: {left: 2}
        aliases: [always left, strongly left, sempre a esquerda]
      - id: weak_left
        label: {en: More often the left, pt-br: Mais o lado esquerdo}
        ticks: {left: 1}
        aliases: [usually left, weakly left, geralmente a esquerda]
      - id: indifferent
        label: {en: Either side, pt-br: Qualquer lado}
        ticks: {left: 1, right: 1}
        aliases: [no preference, indifference, either, both, sem preferência]
      - id: weak_right
        label: {en: More often the right, pt-br: Mais o lado direito}
        ticks: {right: 1}
        aliases: [usually right, weakly right, geralmente a direita]
      - id: strong_right
        label: {en: Only the right, pt-br: Só o lado direito}
        ticks: {right: 2}
        aliases: [always right, strongly right, sempre a direita]

sections:
  - id: hands
    title: {en: Hands, pt-br: Mãos}
    instructions:
      en: >-
        Think of how you do each of these things day to day, and choose the hand that does the work.
      pt-br: >-
        Pense em como você faz cada uma destas coisas no dia a dia e escolha a mão que faz o
        trabalho.
    items:
      - id: writing
        scale: side
        prompt: {en: Writing a note by hand, pt-br: Escrever um bilhete à mão}
        aliases: [write, escrever]
      - id: drawing
        scale: side
        prompt: {en: Making a sketch, pt-br: Fazer um desenho}
        aliases: [draw, desenhar]
      - id: throwing
        scale: side
        prompt: {en: Throwing a ball, pt-br: Arremessar uma bola}
        aliases: [throw, arremessar]
      - id: scissors
        scale: side
        prompt: {en: Cutting paper with scissors, pt-br: Cortar papel com tesoura}
        aliases: [using scissors, tesoura]
      - id: toothbrush
        scale: side
        prompt: {en: Brushing your teeth, pt-br: Escovar os dentes}
        aliases: [using a toothbrush, escova de dentes]
      - id: knife
        scale: side
        prompt:
          en: Slicing with a knife, when you hold no fork
          pt-br: Cortar com uma faca, sem segurar um garfo
        aliases: [using a knife, faca]
      - id: spoon
        scale: side
        prompt: {en: Eating with a spoon, pt-br: Comer com uma colher}
        aliases: [using a spoon, colher]
      - id: broom
        scale: side
        prompt:
          en: Sweeping, for the hand nearer the top of the handle
          pt-br: Varrer, para a mão que fica mais alta no cabo
        aliases: [using a broom, vassoura]
      - id: match
        scale: side
        prompt:
          en: Lighting a match, for the hand that holds it
          pt-br: Acender um fósforo, para a mão que o segura
        aliases: [striking a match, striking match, fósforo]
      - id: box
        scale: side
        prompt: {en: Taking the lid off a box, pt-br: Tirar a tampa de uma caixa}
        aliases: [box lid, opening a box, opening box, caixa]
  - id: foot_and_eye
    title: {en: Foot and eye, pt-br: Pé e olho}
    items:
      - id: foot
        scale: side
        prompt: {en: The foot that takes a penalty kick, pt-br: O pé que cobra um pênalti}
        aliases: [pé]
      - id: eye
        scale: side
        prompt:
          en: The eye that looks through a keyhole
          pt-br: O olho que espia pelo buraco da fechadura
        aliases: [olho]

settings:
  mixed_within:
    label: Handedness is mixed when the quotient is within this distance of zero
    value: 40
    min: 0
    max: 100

scores:
  - id: laterality_quotient
    label: Laterality quotient
    method: laterality
    direction: neither
    items: [writing, drawing, throwing, scissors, toothbrush, knife, spoon, broom, match, box]
  - id: handedness
    label: Handedness
    method: category
    direction: neither
    scores: [laterality_quotient]
    levels:
      - {id: left, below: -mixed_within}
      - {id: mixed, up_to: mixed_within}
      - {id: right}

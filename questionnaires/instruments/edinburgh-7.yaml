id: edinburgh-7
version: 1
title: {en: Which hand you use, pt-br: Qual mão você usa}
source: Edinburgh Handedness Inventory (Oldfield 1971), seven-item form
caution: >-
  The prompts are this project's own, not the validated text. The limit for mixed handedness is a
  convention.
abbreviations: [ehi]

scales:
  hand:
    kind: choice
    options:
      - id: always_left
        label: {en: Always left, pt-br: Sempre a esquerda}
        value: -100
        aliases: [sempre esquerda]
      - id: usually_left
        label: {en: Usually left, pt-br: Geralmente a esquerda}
        value: -50
        aliases: [geralmente esquerda]
      - id: no_preference
        label: {en: No preference, pt-br: Sem preferência}
        value: 0
        aliases: [both equally, either]
      - id: usually_right
        label: {en: Usually right, pt-br: Geralmente a direita}
        value: 50
        aliases: [geralmente direita]
      - id: always_right
        label: {en: Always right, pt-br: Sempre a direita}
        value: 100
        aliases: [sempre direita]

sections:
  - id: activities
    instructions:
      en: >-
        Think of how you do each of these things day to day, and choose the hand that does the work.
      pt-br: >-
        Pense em como você faz cada uma destas coisas no dia a dia e escolha a mão que faz o
        trabalho.
    items:
      - id: writing
        scale: hand
        prompt: {en: Writing a note by hand, pt-br: Escrever um bilhete à mão}
        aliases: [write, escrever]
      - id: throwing
        scale: hand
        prompt: {en: Throwing a ball, pt-br: Arremessar uma bola}
        aliases: [throw, arremessar]
      - id: scissors
        scale: hand
        prompt: {en: Cutting paper with scissors, pt-br: Cortar papel com tesoura}
        aliases: [using scissors, tesoura]
      - id: toothbrush
        scale: hand
        prompt: {en: Brushing your teeth, pt-br: Escovar os dentes}
        aliases: [using a toothbrush, escova de dentes]
      - id: knife
        scale: hand
        prompt:
          en: Slicing with a knife, when you hold no fork
          pt-br: Cortar com uma faca, sem segurar um garfo
        aliases: [using a knife, faca]
      - id: spoon
        scale: hand
        prompt: {en: Eating with a spoon, pt-br: Comer com uma colher}
        aliases: [using a spoon, colher]
      - id: match
        scale: hand
        prompt:
          en: Lighting a match, for the hand that holds it
          pt-br: Acender um fósforo, para a mão que o segura
        aliases: [striking a match, striking match, fósforo]

settings:
  mixed_within:
    label: Handedness is mixed when the quotient is within this distance of zero
    value: 60
    min: 0
    max: 100

scores:
  - id: laterality_quotient
    label: Laterality quotient
    method: mean
    direction: neither
    items: [writing, throwing, scissors, toothbrush, knife, spoon, match]
  - id: handedness
    label: Handedness
    method: category
    direction: neither
    scores: [laterality_quotient]
    levels:
      - {id: left, below: -mixed_within}
      - {id: mixed, up_to: mixed_within}
      - {id: right}

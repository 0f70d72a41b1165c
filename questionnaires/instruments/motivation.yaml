id: motivation
version: 1
title: {en: How you feel about the training, pt-br: Como você se sente em relação ao treino}
source: Questionnaire for Current Motivation (Rheinberg et al. 2001), as adapted for BCI training
caution: >-
  The prompts are this project's own, not the validated text. The scoring key (item 17 and the
  reversals) is not confirmed against the manual.
abbreviations: [qcm]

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
      en: >-
        Think of the training that you are about to do. How true is each sentence for you right now?
      pt-br: >-
        Pense no treino que você vai fazer. Quão verdadeira é cada frase para você neste momento?
    items:
      - id: q1
        scale: agreement
        prompt: {en: This kind of activity appeals to me., pt-br: Este tipo de atividade me atrai.}
      - id: q2
        scale: agreement
        prompt:
          en: I have what it takes for the hard parts.
          pt-br: Tenho o que é preciso para as partes difíceis.
      - id: q3
        scale: agreement
        prompt: {en: I expect a poor result., pt-br: Espero um resultado ruim.}
      - id: q4
        scale: agreement
        prompt:
          en: Working out my own way of doing it sounds like fun.
          pt-br: Descobrir o meu próprio jeito de fazer parece divertido.
      - id: q5
        scale: agreement
        prompt:
          en: The need to do well is weighing on me.
          pt-br: A necessidade de ir bem está pesando em mim.
      - id: q6
        scale: agreement
        prompt:
          en: This will be a real test of what I can do.
          pt-br: Isto vai pôr à prova o que sei fazer.
      - id: q7
        scale: agreement
        prompt: {en: I am keen to get started., pt-br: Estou com vontade de começar logo.}
      - id: q8
        scale: agreement
        prompt:
          en: I want to find out how good I am at this.
          pt-br: Quero descobrir como me saio nisto.
      - id: q9
        scale: agreement
        prompt: {en: I worry about looking foolish., pt-br: Tenho receio de passar vergonha.}
      - id: q10
        scale: agreement
        prompt: {en: I mean to give this everything I have., pt-br: Pretendo dar tudo de mim.}
      - id: q11
        scale: agreement
        prompt: {en: Doing this is its own reward., pt-br: Fazer isto já é a própria recompensa.}
      - id: q12
        scale: agreement
        prompt: {en: Doing badly would make me feel ashamed., pt-br: Ir mal me daria vergonha.}
      - id: q13
        scale: agreement
        prompt:
          en: This is a skill that anybody can pick up.
          pt-br: Esta é uma habilidade que qualquer pessoa pode aprender.
      - id: q14
        scale: agreement
        prompt:
          en: This is probably beyond me.
          pt-br: Isto provavelmente está além da minha capacidade.
      - id: q15
        scale: agreement
        prompt:
          en: A good result would mean a lot to me.
          pt-br: Um bom resultado significaria muito para mim.
      - id: q16
        scale: agreement
        prompt:
          en: The thought of starting makes me uneasy.
          pt-br: A ideia de começar me causa inquietação.
      - id: q17
        scale: agreement
        prompt:
          en: I could see myself doing this as a hobby.
          pt-br: Eu me imagino fazendo isto como passatempo.
      - id: q18
        scale: agreement
        prompt:
          en: So much is expected that I could freeze.
          pt-br: Espera-se tanto de mim que posso travar.

scores:
  - id: interest
    label: Interest
    method: mean
    direction: higher
    items: [q1, q4, q7, q11, q17]
  - id: mastery_confidence
    label: Mastery confidence
    method: mean
    direction: higher
    items: [q2, q13]
    reversed: [q3, q14]
  - id: incompetence_fear
    label: Incompetence fear
    method: mean
    direction: lower
    items: [q5, q9, q12, q16, q18]
  - id: challenge
    label: Challenge
    method: mean
    direction: neither
    items: [q6, q8, q10, q15]

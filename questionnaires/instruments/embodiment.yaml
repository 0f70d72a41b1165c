id: embodiment
version: 1
title: {en: You and the virtual body, pt-br: Você e o corpo virtual}
source: Avatar embodiment questionnaire (Peck and Gonzalez-Franco 2021)
caution: The prompts are this project's own, not the validated text.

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
      - id: r1
        scale: agreement
        prompt:
          en: I seemed to have left my physical body.
          pt-br: Parecia que eu tinha saído do meu corpo físico.
        aliases: [q1]
      - id: r2
        scale: agreement
        prompt:
          en: My physical body and the avatar seemed to slide closer together.
          pt-br: Meu corpo físico e o avatar pareciam deslizar um para perto do outro.
        aliases: [q2]
      - id: r3
        scale: agreement
        prompt:
          en: When the avatar moved, it pulled my own movements along.
          pt-br: Quando o avatar se mexia, ele puxava os meus movimentos junto.
        aliases: [q3]
      - id: r4
        scale: agreement
        prompt:
          en: I seemed to be becoming the avatar.
          pt-br: Parecia que eu estava virando o avatar.
        aliases: [q4]
      - id: r5
        scale: agreement
        prompt:
          en: At times my physical body seemed to copy the avatar's pose or build.
          pt-br: Às vezes meu corpo físico parecia copiar a pose ou o porte do avatar.
        aliases: [q5]
      - id: r6
        scale: agreement
        prompt:
          en: My clothes no longer seemed to be the ones I arrived in.
          pt-br: Minhas roupas já não pareciam ser aquelas com que cheguei.
        aliases: [q6]
      - id: r7
        scale: agreement
        prompt:
          en: Something about my body seemed different from usual.
          pt-br: Algo no meu corpo parecia diferente do normal.
        aliases: [q7]
      - id: r8
        scale: agreement
        prompt:
          en: Seeing things happen in the scene set off sensations in me.
          pt-br: Ver coisas acontecerem na cena provocou sensações em mim.
        aliases: [q8]
      - id: r9
        scale: agreement
        prompt:
          en: Things in the scene seemed able to reach my physical body.
          pt-br: As coisas da cena pareciam capazes de atingir meu corpo físico.
        aliases: [q9]
      - id: r10
        scale: agreement
        prompt: {en: The avatar seemed to be me., pt-br: O avatar parecia ser eu.}
        aliases: [q10]
      - id: r11
        scale: agreement
        prompt:
          en: The longer I looked, the more the avatar looked like me.
          pt-br: Quanto mais eu olhava, mais o avatar se parecia comigo.
        aliases: [q11]
      - id: r12
        scale: agreement
        prompt:
          en: The avatar and I seemed to be in the very same spot.
          pt-br: O avatar e eu parecíamos estar exatamente no mesmo lugar.
        aliases: [q12]
      - id: r13
        scale: agreement
        prompt:
          en: The avatar obeyed me as my own limbs do.
          pt-br: O avatar me obedecia como os meus próprios membros.
        aliases: [q13]
      - id: r14
        scale: agreement
        prompt:
          en: When something touched the avatar, I sensed it in that very place.
          pt-br: Quando algo tocava o avatar, eu percebia o toque naquele mesmo ponto.
        aliases: [q14]
      - id: r15
        scale: agreement
        prompt:
          en: The virtual objects seemed to be the source of any touch I sensed.
          pt-br: Os objetos virtuais pareciam ser a origem de qualquer toque que eu percebia.
        aliases: [q15]
      - id: r16
        scale: agreement
        prompt:
          en: I seemed to be in real contact with the virtual objects.
          pt-br: Eu parecia estar em contato real com os objetos virtuais.
        aliases: [q16]

scores:
  - id: appearance
    label: Appearance
    method: mean
    direction: higher
    items: [r1, r2, r3, r4, r5, r6, r9, r16]
  - id: response
    label: Response
    method: mean
    direction: higher
    items: [r4, r6, r7, r8, r9, r15]
  - id: ownership
    label: Ownership
    method: mean
    direction: higher
    items: [r5, r10, r11, r12, r13, r14]
  - id: multi_sensory
    label: Multi-sensory
    method: mean
    direction: higher
    items: [r3, r12, r13, r14, r15, r16]
  - id: total
    label: Embodiment
    method: mean
    direction: higher
    scores: [appearance, response, ownership, multi_sensory]

id: vmiq-2
version: 1
title: {en: How vivid your imagery is, pt-br: Quão vívida é a sua imaginação}
source: Vividness of Movement Imagery Questionnaire-2 (Roberts et al. 2008)
caution: >-
  The prompts are this project's own, not the validated text. The scoring key is not confirmed
  against the manual.
abbreviations: [vmiq]

scales:
  vividness:
    kind: rating
    min: 1
    max: 5
    labels:
      1: {en: As vivid as the real thing, pt-br: Tão vívida quanto a realidade}
      2: {en: Quite lifelike, pt-br: Bem próxima do real}
      3: {en: Partly there, pt-br: Em parte presente}
      4: {en: Faint, pt-br: Fraca}
      5: {en: Nothing comes to me, pt-br: Nada me vem}
    aliases:
      1: [vivid]
      5: [no image]

sections:
  - id: external
    title: {en: Watching from outside, pt-br: Vendo de fora}
    instructions:
      en: Without moving, picture each action as if on a video of you. How lifelike is the picture?
      pt-br: Sem se mexer, visualize cada ação como em um vídeo seu. Quão real é a imagem?
    items:
      - id: external_1
        scale: vividness
        prompt: {en: You walk along a path, pt-br: Você caminha por uma trilha}
        aliases: [evi_1]
      - id: external_2
        scale: vividness
        prompt: {en: You run on level ground, pt-br: Você corre em terreno plano}
        aliases: [evi_2]
      - id: external_3
        scale: vividness
        prompt: {en: Your foot knocks a pebble away, pt-br: Seu pé acerta uma pedrinha}
        aliases: [evi_3]
      - id: external_4
        scale: vividness
        prompt:
          en: You stoop for a coin on the floor
          pt-br: Você se abaixa para pegar uma moeda no chão
        aliases: [evi_4]
      - id: external_5
        scale: vividness
        prompt: {en: You hurry up a staircase, pt-br: Você sobe uma escada depressa}
        aliases: [evi_5]
      - id: external_6
        scale: vividness
        prompt: {en: You leap to one side, pt-br: Você dá um salto para o lado}
        aliases: [evi_6]
      - id: external_7
        scale: vividness
        prompt: {en: You toss a pebble into a pond, pt-br: Você atira uma pedrinha em um lago}
        aliases: [evi_7]
      - id: external_8
        scale: vividness
        prompt:
          en: You send a ball high with your foot
          pt-br: Você manda uma bola para o alto com o pé
        aliases: [evi_8]
      - id: external_9
        scale: vividness
        prompt: {en: You race down a slope, pt-br: Você desce uma ladeira correndo}
        aliases: [evi_9]
      - id: external_10
        scale: vividness
        prompt: {en: You pedal a bicycle, pt-br: Você pedala uma bicicleta}
        aliases: [evi_10]
      - id: external_11
        scale: vividness
        prompt: {en: You hang from a rope and swing, pt-br: Você se pendura em uma corda e balança}
        aliases: [evi_11]
      - id: external_12
        scale: vividness
        prompt: {en: You drop from the top of a tall wall, pt-br: Você salta do alto de um muro}
        aliases: [evi_12]
  - id: internal
    title: {en: Through your own eyes, pt-br: Pelos seus próprios olhos}
    instructions:
      en: >-
        Without moving, picture each action as you would see it while doing it. How lifelike is the
        picture?
      pt-br: Sem se mexer, visualize cada ação como você a veria ao fazê-la. Quão real é a imagem?
    items:
      - id: internal_1
        scale: vividness
        prompt: {en: You walk along a path, pt-br: Você caminha por uma trilha}
        aliases: [ivi_1]
      - id: internal_2
        scale: vividness
        prompt: {en: You run on level ground, pt-br: Você corre em terreno plano}
        aliases: [ivi_2]
      - id: internal_3
        scale: vividness
        prompt: {en: Your foot knocks a pebble away, pt-br: Seu pé acerta uma pedrinha}
        aliases: [ivi_3]
      - id: internal_4
        scale: vividness
        prompt:
          en: You stoop for a coin on the floor
          pt-br: Você se abaixa para pegar uma moeda no chão
        aliases: [ivi_4]
      - id: internal_5
        scale: vividness
        prompt: {en: You hurry up a staircase, pt-br: Você sobe uma escada depressa}
        aliases: [ivi_5]
      - id: internal_6
        scale: vividness
        prompt: {en: You leap to one side, pt-br: Você dá um salto para o lado}
        aliases: [ivi_6]
      - id: internal_7
        scale: vividness
        prompt: {en: You toss a pebble into a pond, pt-br: Você atira uma pedrinha em um lago}
        aliases: [ivi_7]
      - id: internal_8
        scale: vividness
        prompt:
          en: You send a ball high with your foot
          pt-br: Você manda uma bola para o alto com o pé
        aliases: [ivi_8]
      - id: internal_9
        scale: vividness
        prompt: {en: You race down a slope, pt-br: Você desce uma ladeira correndo}
        aliases: [ivi_9]
      - id: internal_10
        scale: vividness
        prompt: {en: You pedal a bicycle, pt-br: Você pedala uma bicicleta}
        aliases: [ivi_10]
      - id: internal_11
        scale: vividness
        prompt: {en: You hang from a rope and swing, pt-br: Você se pendura em uma corda e balança}
        aliases: [ivi_11]
      - id: internal_12
        scale: vividness
        prompt: {en: You drop from the top of a tall wall, pt-br: Você salta do alto de um muro}
        aliases: [ivi_12]
  - id: kinaesthetic
    title: {en: Feeling it, pt-br: Sentindo}
    instructions:
      en: Without moving, imagine how each action feels in your body. How lifelike is the feeling?
      pt-br: Sem se mexer, imagine a sensação de cada ação no seu corpo. Quão real é a sensação?
    items:
      - id: kinaesthetic_1
        scale: vividness
        prompt: {en: You walk along a path, pt-br: Você caminha por uma trilha}
        aliases: [kin_1]
      - id: kinaesthetic_2
        scale: vividness
        prompt: {en: You run on level ground, pt-br: Você corre em terreno plano}
        aliases: [kin_2]
      - id: kinaesthetic_3
        scale: vividness
        prompt: {en: Your foot knocks a pebble away, pt-br: Seu pé acerta uma pedrinha}
        aliases: [kin_3]
      - id: kinaesthetic_4
        scale: vividness
        prompt:
          en: You stoop for a coin on the floor
          pt-br: Você se abaixa para pegar uma moeda no chão
        aliases: [kin_4]
      - id: kinaesthetic_5
        scale: vividness
        prompt: {en: You hurry up a staircase, pt-br: Você sobe uma escada depressa}
        aliases: [kin_5]
      - id: kinaesthetic_6
        scale: vividness
        prompt: {en: You leap to one side, pt-br: Você dá um salto para o lado}
        aliases: [kin_6]
      - id: kinaesthetic_7
        scale: vividness
        prompt: {en: You toss a pebble into a pond, pt-br: Você atira uma pedrinha em um lago}
        aliases: [kin_7]
      - id: kinaesthetic_8
        scale: vividness
        prompt:
          en: You send a ball high with your foot
          pt-br: Você manda uma bola para o alto com o pé
        aliases: [kin_8]
      - id: kinaesthetic_9
        scale: vividness
        prompt: {en: You race down a slope, pt-br: Você desce uma ladeira correndo}
        aliases: [kin_9]
      - id: kinaesthetic_10
        scale: vividness
        prompt: {en: You pedal a bicycle, pt-br: Você pedala uma bicicleta}
        aliases: [kin_10]
      - id: kinaesthetic_11
        scale: vividness
        prompt: {en: You hang from a rope and swing, pt-br: Você se pendura em uma corda e balança}
        aliases: [kin_11]
      - id: kinaesthetic_12
        scale: vividness
        prompt: {en: You drop from the top of a tall wall, pt-br: Você salta do alto de um muro}
        aliases: [kin_12]

scores:
  - id: external_visual
    label: External visual imagery
    method: sum
    direction: lower
    items:
      [external_1, external_2, external_3, external_4, external_5, external_6, external_7,
       external_8, external_9, external_10, external_11, external_12]
  - id: internal_visual
    label: Internal visual imagery
    method: sum
    direction: lower
    items:
      [internal_1, internal_2, internal_3, internal_4, internal_5, internal_6, internal_7,
       internal_8, internal_9, internal_10, internal_11, internal_12]
  - id: kinaesthetic
    label: Kinaesthetic imagery
    method: sum
    direction: lower
    items:
      [kinaesthetic_1, kinaesthetic_2, kinaesthetic_3, kinaesthetic_4, kinaesthetic_5,
       kinaesthetic_6, kinaesthetic_7, kinaesthetic_8, kinaesthetic_9, kinaesthetic_10,
       kinaesthetic_11, kinaesthetic_12]

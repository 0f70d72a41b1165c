id: miq-3
version: 1
title: {en: Imagining movements, pt-br: Imaginando movimentos}
source: Movement Imagery Questionnaire-3 (Williams et al. 2012)
caution: The prompts are this project's own, not the validated text.
abbreviations: [miq]

scales:
  feel:
    kind: rating
    min: 1
    max: 7
    labels:
      1: {en: Very hard to feel, pt-br: Muito difícil de sentir}
      2: {en: Hard to feel, pt-br: Difícil de sentir}
      3: {en: A little hard to feel, pt-br: Um pouco difícil de sentir}
      4: {en: In between, pt-br: Meio-termo}
      5: {en: A little easy to feel, pt-br: Um pouco fácil de sentir}
      6: {en: Easy to feel, pt-br: Fácil de sentir}
      7: {en: Very easy to feel, pt-br: Muito fácil de sentir}
    aliases:
      1: [very hard, muito difícil]
      2: [hard, difícil]
      3: [a little hard, um pouco difícil, somewhat hard, somewhat hard to feel]
      4: [neutral, neutro]
      5: [a little easy, um pouco fácil, somewhat easy, somewhat easy to feel]
      6: [easy, fácil]
      7: [very easy, muito fácil]
  see:
    kind: rating
    min: 1
    max: 7
    labels:
      1: {en: Very hard to see, pt-br: Muito difícil de ver}
      2: {en: Hard to see, pt-br: Difícil de ver}
      3: {en: A little hard to see, pt-br: Um pouco difícil de ver}
      4: {en: In between, pt-br: Meio-termo}
      5: {en: A little easy to see, pt-br: Um pouco fácil de ver}
      6: {en: Easy to see, pt-br: Fácil de ver}
      7: {en: Very easy to see, pt-br: Muito fácil de ver}
    aliases:
      1: [very hard, muito difícil]
      2: [hard, difícil]
      3: [a little hard, um pouco difícil, somewhat hard, somewhat hard to see]
      4: [neutral, neutro]
      5: [a little easy, um pouco fácil, somewhat easy, somewhat easy to see]
      6: [easy, fácil]
      7: [very easy, muito fácil]

sections:
  - id: movements
    instructions:
      en: >-
        For each question, take up the position, make the movement once, return to the position, and
        then only imagine it. There are no right answers. Clear some space first, and speak to the
        team if a movement is not safe for you.
      pt-br: >-
        Em cada pergunta, fique na posição, faça o movimento uma vez, volte à posição e depois
        apenas imagine-o. Não há respostas certas. Abra espaço antes de começar e fale com a equipe
        se algum movimento não for seguro para você.
    items:
      - id: q1
        scale: feel
        name: {en: "Knee lift, feeling it", pt-br: "Elevação do joelho, sentindo"}
        prompt:
          en: >-
            Stand up straight. Slowly bring your right knee up high, then put the foot back down.
            Now keep still and imagine how that movement feels in your body. How easily did the
            feeling come?
          pt-br: >-
            Fique em pé, com o corpo reto. Suba devagar o joelho direito bem alto e depois volte o
            pé ao chão. Agora, sem se mexer, imagine a sensação desse movimento no seu corpo. Com
            que facilidade a sensação veio?
      - id: q2
        scale: see
        name: {en: "Jump, through your own eyes", pt-br: "Salto, pelos seus próprios olhos"}
        prompt:
          en: >-
            Stand with a little space between your feet. Crouch, spring upwards with both arms
            raised, and land. Now keep still and picture that movement through your own eyes. How
            easily did the picture come?
          pt-br: >-
            Fique em pé, com um pequeno espaço entre os pés. Agache, salte para cima erguendo os
            dois braços e aterrisse. Agora, sem se mexer, visualize esse movimento pelos seus
            próprios olhos. Com que facilidade a imagem veio?
      - id: q3
        scale: see
        name:
          en: Arm movement, watching from outside
          pt-br: Movimento do braço, vendo de fora
        prompt:
          en: >-
            Hold the arm you do not write with out to the side, level with your shoulder. Keeping it
            straight, swing it slowly round to the front. Now keep still and picture that movement
            as if on a video of you. How easily did the picture come?
          pt-br: >-
            Estenda para o lado, na altura do ombro, o braço com que você não escreve. Sem dobrá-lo,
            leve-o devagar até a frente. Agora, sem se mexer, visualize esse movimento como em um
            vídeo seu. Com que facilidade a imagem veio?
      - id: q4
        scale: feel
        name: {en: "Waist bend, feeling it", pt-br: "Flexão do tronco, sentindo"}
        prompt:
          en: >-
            Stand and reach for the ceiling. Slowly fold forwards towards your toes, then come back
            up. Now keep still and imagine how that movement feels in your body. How easily did the
            feeling come?
          pt-br: >-
            Fique em pé e estique os braços para o teto. Dobre o tronco devagar em direção aos pés e
            depois suba de volta. Agora, sem se mexer, imagine a sensação desse movimento no seu
            corpo. Com que facilidade a sensação veio?
      - id: q5
        scale: see
        name:
          en: Knee lift, through your own eyes
          pt-br: Elevação do joelho, pelos seus próprios olhos
        prompt:
          en: >-
            Stand up straight. Slowly bring your right knee up high, then put the foot back down.
            Now keep still and picture that movement through your own eyes. How easily did the
            picture come?
          pt-br: >-
            Fique em pé, com o corpo reto. Suba devagar o joelho direito bem alto e depois volte o
            pé ao chão. Agora, sem se mexer, visualize esse movimento pelos seus próprios olhos. Com
            que facilidade a imagem veio?
      - id: q6
        scale: see
        name: {en: "Jump, watching from outside", pt-br: "Salto, vendo de fora"}
        prompt:
          en: >-
            Stand with a little space between your feet. Crouch, spring upwards with both arms
            raised, and land. Now keep still and picture that movement as if on a video of you. How
            easily did the picture come?
          pt-br: >-
            Fique em pé, com um pequeno espaço entre os pés. Agache, salte para cima erguendo os
            dois braços e aterrisse. Agora, sem se mexer, visualize esse movimento como em um vídeo
            seu. Com que facilidade a imagem veio?
      - id: q7
        scale: feel
        name: {en: "Arm movement, feeling it", pt-br: "Movimento do braço, sentindo"}
        prompt:
          en: >-
            Hold the arm you do not write with out to the side, level with your shoulder. Keeping it
            straight, swing it slowly round to the front. Now keep still and imagine how that
            movement feels in your body. How easily did the feeling come?
          pt-br: >-
            Estenda para o lado, na altura do ombro, o braço com que você não escreve. Sem dobrá-lo,
            leve-o devagar até a frente. Agora, sem se mexer, imagine a sensação desse movimento no
            seu corpo. Com que facilidade a sensação veio?
      - id: q8
        scale: see
        name:
          en: Waist bend, through your own eyes
          pt-br: Flexão do tronco, pelos seus próprios olhos
        prompt:
          en: >-
            Stand and reach for the ceiling. Slowly fold forwards towards your toes, then come back
            up. Now keep still and picture that movement through your own eyes. How easily did the
            picture come?
          pt-br: >-
            Fique em pé e estique os braços para o teto. Dobre o tronco devagar em direção aos pés e
            depois suba de volta. Agora, sem se mexer, visualize esse movimento pelos seus próprios
            olhos. Com que facilidade a imagem veio?
      - id: q9
        scale: see
        name: {en: "Knee lift, watching from outside", pt-br: "Elevação do joelho, vendo de fora"}
        prompt:
          en: >-
            Stand up straight. Slowly bring your right knee up high, then put the foot back down.
            Now keep still and picture that movement as if on a video of you. How easily did the
            picture come?
          pt-br: >-
            Fique em pé, com o corpo reto. Suba devagar o joelho direito bem alto e depois volte o
            pé ao chão. Agora, sem se mexer, visualize esse movimento como em um vídeo seu. Com que
            facilidade a imagem veio?
      - id: q10
        scale: feel
        name: {en: "Jump, feeling it", pt-br: "Salto, sentindo"}
        prompt:
          en: >-
            Stand with a little space between your feet. Crouch, spring upwards with both arms
            raised, and land. Now keep still and imagine how that movement feels in your body. How
            easily did the feeling come?
          pt-br: >-
            Fique em pé, com um pequeno espaço entre os pés. Agache, salte para cima erguendo os
            dois braços e aterrisse. Agora, sem se mexer, imagine a sensação desse movimento no seu
            corpo. Com que facilidade a sensação veio?
      - id: q11
        scale: see
        name:
          en: Arm movement, through your own eyes
          pt-br: Movimento do braço, pelos seus próprios olhos
        prompt:
          en: >-
            Hold the arm you do not write with out to the side, level with your shoulder. Keeping it
            straight, swing it slowly round to the front. Now keep still and picture that movement
            through your own eyes. How easily did the picture come?
          pt-br: >-
            Estenda para o lado, na altura do ombro, o braço com que você não escreve. Sem dobrá-lo,
            leve-o devagar até a frente. Agora, sem se mexer, visualize esse movimento pelos seus
            próprios olhos. Com que facilidade a imagem veio?
      - id: q12
        scale: see
        name: {en: "Waist bend, watching from outside", pt-br: "Flexão do tronco, vendo de fora"}
        prompt:
          en: >-
            Stand and reach for the ceiling. Slowly fold forwards towards your toes, then come back
            up. Now keep still and picture that movement as if on a video of you. How easily did the
            picture come?
          pt-br: >-
            Fique em pé e estique os braços para o teto. Dobre o tronco devagar em direção aos pés e
            depois suba de volta. Agora, sem se mexer, visualize esse movimento como em um vídeo
            seu. Com que facilidade a imagem veio?

scores:
  - id: kinaesthetic
    label: Kinaesthetic imagery
    method: mean
    direction: higher
    items: [q1, q4, q7, q10]
  - id: internal_visual
    label: Internal visual imagery
    method: mean
    direction: higher
    items: [q2, q5, q8, q11]
  - id: external_visual
    label: External visual imagery
    method: mean
    direction: higher
    items: [q3, q6, q9, q12]

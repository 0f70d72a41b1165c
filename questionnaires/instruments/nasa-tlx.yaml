id: nasa-tlx
version: 1
title: {en: How demanding the session was, pt-br: O quanto a sessão exigiu de você}
source: NASA Task Load Index (Hart and Staveland 1988)
caution: The prompts are this project's own, not the validated text.
abbreviations: [nasatlx]

scales:
  demand:
    kind: rating
    min: 0
    max: 100
    step: 5
    labels:
      0: {en: Very little, pt-br: Muito pouco}
      100: {en: Very much, pt-br: Muitíssimo}
  outcome:
    kind: rating
    min: 0
    max: 100
    step: 5
    labels:
      0: {en: Perfect, pt-br: Perfeito}
      100: {en: Failure, pt-br: Fracasso}
  ease:
    kind: rating
    min: 1
    max: 7
    labels:
      1: {en: Very hard, pt-br: Muito difícil}
      7: {en: Very easy, pt-br: Muito fácil}
  text: {kind: text}

forms:
  1-10:
    demand: {kind: rating, min: 1, max: 10, scored_as: [0, 100]}
    outcome: {kind: rating, min: 1, max: 10, scored_as: [0, 100]}
  0-100:
    demand: {kind: number, min: 0, max: 100}
    outcome: {kind: number, min: 0, max: 100}

sections:
  - id: ratings
    title: {en: Six ratings, pt-br: Seis notas}
    instructions:
      en: Think of the session that you have just finished, and mark a place on each line.
      pt-br: Pense na sessão que você acabou de fazer e marque um ponto em cada linha.
    items:
      - id: mental
        scale: demand
        name: {en: Mental demand, pt-br: Demanda mental}
        prompt:
          en: How much did the task ask of your mind?
          pt-br: Quanto a tarefa exigiu da sua mente?
        help: {en: "Concentrating, deciding, remembering", pt-br: "Concentrar-se, decidir, lembrar"}
        aliases: [exigência mental]
      - id: physical
        scale: demand
        name: {en: Physical demand, pt-br: Demanda física}
        prompt:
          en: How much did the task ask of your body?
          pt-br: Quanto a tarefa exigiu do seu corpo?
        help:
          en: Moving, tensing, holding still
          pt-br: Mover-se, fazer força, manter-se imóvel
        aliases: [exigência física]
      - id: temporal
        scale: demand
        name: {en: Time pressure, pt-br: Pressão de tempo}
        prompt:
          en: How short of time did you feel?
          pt-br: Quanto você sentiu que faltava tempo?
        help: {en: Having to keep up with the pace, pt-br: Ter de acompanhar o ritmo}
        aliases: [temporal demand, demanda temporal, exigência temporal]
      - id: performance
        scale: outcome
        name: {en: Performance, pt-br: Desempenho}
        prompt:
          en: How far did you fall short of the goal? Here a low number means that you did well.
          pt-br: >-
            Quão longe do objetivo você ficou? Aqui, um número baixo significa que você foi bem.
        help: {en: Caring about how well you were doing, pt-br: Preocupar-se com o seu resultado}
        aliases: [own performance, overall performance]
      - id: effort
        scale: demand
        name: {en: Effort, pt-br: Esforço}
        prompt:
          en: How much of yourself did you have to put in?
          pt-br: Quanto você precisou se empenhar?
        help:
          en: Pushing yourself, in mind or body
          pt-br: Empenhar-se, com a mente ou o corpo
      - id: frustration
        scale: demand
        name: {en: Frustration, pt-br: Frustração}
        prompt:
          en: How much did the task get on your nerves?
          pt-br: Quanto a tarefa mexeu com os seus nervos?
        help:
          en: Feeling tense, fed up or disheartened
          pt-br: Sentir tensão, irritação ou desânimo
        aliases: [frustration level, nível de frustração]
  - id: pairs
    title: {en: Fifteen pairs, pt-br: Quinze pares}
    instructions:
      en: In each pair, pick the one that weighed more on you during the session.
      pt-br: Em cada par, escolha o que pesou mais para você durante a sessão.
    prompt: {en: "Which weighed more?", pt-br: "O que pesou mais?"}
    pairs_of: [mental, physical, temporal, performance, effort, frustration]
    shuffle: true
  - id: closing
    title: {en: To finish, pt-br: Para terminar}
    items:
      - id: ease
        scale: ease
        prompt:
          en: All in all, how did you find the task?
          pt-br: No geral, o que você achou da tarefa?
        optional: true
      - id: comment
        scale: text
        prompt:
          en: Is there anything you would like to tell us?
          pt-br: Há algo que você queira nos contar?
        aliases: [comments, comentário]
        optional: true

scores:
  - id: raw
    label: Raw workload
    method: mean
    direction: lower
    items: [mental, physical, temporal, performance, effort, frustration]
  - id: weighted
    label: Weighted workload
    method: weighted
    direction: lower
    items: [mental, physical, temporal, performance, effort, frustration]
  - id: mental
    label: Mental demand
    method: mean
    direction: lower
    items: [mental]
  - id: physical
    label: Physical demand
    method: mean
    direction: lower
    items: [physical]
  - id: temporal
    label: Temporal demand
    method: mean
    direction: lower
    items: [temporal]
  - id: performance
    label: Performance
    method: mean
    direction: lower
    items: [performance]
  - id: effort
    label: Effort
    method: mean
    direction: lower
    items: [effort]
  - id: frustration
    label: Frustration
    method: mean
    direction: lower
    items: [frustration]

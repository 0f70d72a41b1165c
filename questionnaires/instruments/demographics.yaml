id: demographics
version: 1
title: {en: About you, pt-br: Sobre você}
abbreviations: [demo]

scales:
  years:
    kind: number
    min: 1
    max: 120
    step: 1
    unit: {en: years, pt-br: anos}
  sex:
    kind: choice
    options:
      - id: female
        label: {en: Female, pt-br: Feminino}
        aliases: [F, woman, mulher]
      - id: male
        label: {en: Male, pt-br: Masculino}
        aliases: [M, man, homem]
      - id: other
        label: {en: Another answer, pt-br: Outra resposta}
        aliases: [outro]
      - id: undisclosed
        label: {en: I would rather not say, pt-br: Prefiro não dizer}
        aliases: [prefer not to say]
  education:
    kind: choice
    options:
      - id: primary
        label: {en: Primary school or less, pt-br: Ensino fundamental ou menos}
        aliases: [primary school, ensino fundamental]
      - id: secondary
        label: {en: Secondary school, pt-br: Ensino médio}
        aliases: [high school]
      - id: bachelor
        label: {en: First degree, pt-br: Graduação}
        aliases: [bachelor's, bachelor's degree, ensino superior]
      - id: master
        label: {en: Master's degree, pt-br: Mestrado}
        aliases: [master's]
      - id: doctorate
        label: {en: Doctorate, pt-br: Doutorado}
        aliases: [PhD]
      - id: undisclosed
        label: {en: I would rather not say, pt-br: Prefiro não dizer}
        aliases: [prefer not to say]
  yes_no:
    kind: choice
    options:
      - id: "yes"
        label: {en: "Yes", pt-br: Sim}
        value: 1
        aliases: [Y, S, true]
      - id: "no"
        label: {en: "No", pt-br: Não}
        value: 0
        aliases: [N, false]
  text: {kind: text}

sections:
  - id: background
    items:
      - id: age
        scale: years
        name: {en: Age, pt-br: Idade}
        prompt: {en: "How old are you?", pt-br: "Quantos anos você tem?"}
      - id: sex
        scale: sex
        name: {en: Sex, pt-br: Sexo}
        prompt: {en: "What is your sex?", pt-br: "Qual é o seu sexo?"}
      - id: education
        scale: education
        name: {en: Education, pt-br: Escolaridade}
        prompt:
          en: What is the highest level of education you have finished?
          pt-br: Qual é o nível de ensino mais alto que você concluiu?
      - id: head_movement
        scale: yes_no
        name: {en: Limited head movement, pt-br: Limitação para mover a cabeça}
        prompt:
          en: Does anything limit how you move your head?
          pt-br: Algo limita os movimentos da sua cabeça?
      - id: vision_problems
        scale: yes_no
        name: {en: Sight problems, pt-br: Problemas de visão}
        prompt:
          en: Do you have any problem with your sight?
          pt-br: Você tem algum problema de visão?
        help:
          en: Answer yes if you wear glasses or contact lenses.
          pt-br: Responda sim se você usa óculos ou lentes de contato.
      - id: vision_details
        scale: text
        prompt: {en: "Which problem with your sight?", pt-br: "Qual problema de visão?"}
        show_if: {item: vision_problems, answers: ["yes"]}
      - id: used_vr
        scale: yes_no
        name: {en: Earlier VR use, pt-br: Uso anterior de RV}
        prompt:
          en: Have you used virtual reality before?
          pt-br: Você já usou realidade virtual?
      - id: used_bci
        scale: yes_no
        name: {en: Earlier BCI use, pt-br: Uso anterior de ICC}
        prompt:
          en: Have you used a brain-computer interface before?
          pt-br: Você já usou uma interface cérebro-computador?
        help:
          en: That is a system that you control with signals from your brain.
          pt-br: É um sistema que você controla com sinais do seu cérebro.

id: vitals
version: 1
title: {en: Blood pressure and pulse, pt-br: Pressão arterial e pulso}
answered_by: staff

scales:
  systolic:
    kind: number
    min: 50
    max: 300
    step: 1
    unit: {en: mmHg, pt-br: mmHg}
  diastolic:
    kind: number
    min: 20
    max: 200
    step: 1
    unit: {en: mmHg, pt-br: mmHg}
  pulse:
    kind: number
    min: 20
    max: 250
    step: 1
    unit: {en: bpm, pt-br: bpm}

sections:
  - id: readings
    items:
      - id: systolic
        scale: systolic
        prompt: {en: Systolic pressure, pt-br: Pressão sistólica}
        aliases: [SBP, sys]
      - id: diastolic
        scale: diastolic
        prompt: {en: Diastolic pressure, pt-br: Pressão diastólica}
        aliases: [DBP, dia]
      - id: pulse
        scale: pulse
        prompt: {en: Pulse, pt-br: Pulso}
        aliases: [heart rate, HR]

rules:
  - {kind: descending, items: [systolic, diastolic]}

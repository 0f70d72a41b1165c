format_version: 1
name: progressive
title: Progressive training in a VR game
description: >-
  Does control improve over six runs of a game that speeds up? After Škola, Tinková and
  Liarokapis (2019).

conditions:
  - {id: training, label: Training, runs: 6, trials_per_class: 20}
order: fixed
compare: run

classes:
  - {id: LH, label: Left hand, side: left, markers: ["769"]}
  - {id: RH, label: Right hand, side: right, markers: ["770"]}
  - {id: RS, label: Rest, role: rest}

schedule:
  - {instrument: demographics, when: before_first_session}
  - {instrument: motivation, when: before_first_session}
  - {instrument: ownership-agency, when: after_last_session}

# Run 2 is the first with feedback, and run 5 the last with feedback in real time.
primary_outcome: {measure: online_accuracy, level: "5", reference: "2"}

analysis:
  trials:
    duration_s: 2.5
    run_durations_s: [4, 4, 3.5, 3, 2.5, 2.5]
    before_s: 0.75
    invalid_markers: [invalid]
  preprocessing:
    sfreq: 100
    highpass_hz: 1.5
    lowpass_hz: null
    asr: {cutoff: 20}
    ica: {remove: [eye, muscle], min_probability: 0.9}
  fbcsp:
    contrasts: [LH-RH]
    baselines: {span_s: [0.5, 2.5]}
  online_replay:
    contrast: LH-RH
    schedule:
      - {run: 2, train_on: [1]}
      - {run: 3, train_on: [2]}
      - {run: 4, train_on: [2, 3]}
      - {run: 5, train_on: [3, 4]}
      - {run: 6, train_on: [4, 5]}
  ersp:
    times_s: [-0.5, 2.25]
    erd_span_s: [0.5, 2.25]
  group_erd:
    baseline_s: [-0.75, 0]
    band_hz: [8, 30]
    groups:
      LH: [C4, CP4, C2, FC4, C6]
      RH: [C3, CP3, C1, FC3, C5]
  fatigue_index: {}

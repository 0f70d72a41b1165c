format_version: 1
name: neurow
title: NeuRow, with and without VR and haptics
description: >-
  Do a rowing game, a headset and vibration bring imagery's brain response closer to that of
  real movement? After Batista (2022).

conditions:
  - {id: grazMI, label: Graz imagery, trials_per_class: 21}
  - {id: neurowMIMO, label: NeuRow on a screen, trials_per_class: 21}
  - {id: neurowMIMOHP, label: NeuRow on a screen with haptics, trials_per_class: 21}
  - {id: neurowMIMOVR, label: NeuRow in VR, trials_per_class: 21}
  - {id: neurowMIMOVRHP, label: NeuRow in VR with haptics, trials_per_class: 21}
  - {id: grazME, label: Graz execution, trials_per_class: 9, last: true}
order: random

classes:
  - {id: LH, label: Left hand, side: left, markers: ["S  7", "769"]}
  - {id: RH, label: Right hand, side: right, markers: ["S  8", "770"]}
  - {id: RS, label: Rest, role: rest}

schedule:
  - {instrument: demographics, when: before_first_session}
  - {instrument: vitals, when: before_first_session}
  - {instrument: edinburgh-12, when: before_first_session}
  - {instrument: vmiq-2, when: before_first_session}
  - {instrument: preference, when: after_last_session}
  - {instrument: embodiment, when: after_last_session}

primary_outcome:
  {measure: merd, band: alpha, method: contralateral, level: neurowMIMOVRHP, reference: grazMI}

analysis:
  trials:
    duration_s: 5
    before_s: 4
    end_markers: ["800"]
  preprocessing:
    sfreq: 125
    highpass_hz: 1
    lowpass_hz: 40
    ica: {remove: [eye, muscle], min_probability: 0.9}
  fbcsp:
    contrasts: [LH-RH]
  classifier_comparison:
    contrast: LH-RH
  ersp:
    baseline_s: [-4, 0]
    times_s: [-3.75, 4.75]
    erd_span_s: [1, 4.75]
  merd:
    baseline_s: [-4, 0]
    start_s: 1
    left_hemisphere: [C3]
    right_hemisphere: [C4]
    reference_condition: grazME

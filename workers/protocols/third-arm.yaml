format_version: 1
name: third-arm
title: Imagining a third arm
description: >-
  Can people imagine moving an arm they do not have, and does a first-person avatar help
  more than arrows do? After Riascos (2019).

conditions:
  - {id: Graz, label: Graz, runs: 2, trials_per_class: 20}
  - {id: Hands, label: Hands, runs: 2, trials_per_class: 20}
order: counterbalanced
max_days_between_sessions: 7

classes:
  - {id: LH, label: Left hand, side: left, markers: [img_left, "769"]}
  - {id: RH, label: Right hand, side: right, markers: [img_right, "770"]}
  - {id: TH, label: Third arm, markers: [imag_third, "780"]}
  - {id: RS, label: Rest, role: rest}
  - {id: ELH, label: Executed left hand, role: ignored, side: left, markers: [exec_left]}
  - {id: ERH, label: Executed right hand, role: ignored, side: right, markers: [exec_right]}

schedule:
  - {instrument: demographics, when: before_first_session}
  - {instrument: edinburgh-7, when: before_first_session}
  - {instrument: miq-3, when: before_first_session}
  - {instrument: nasa-tlx, when: after_each_session}

primary_outcome: {measure: nested_error, level: Hands, reference: Graz}

analysis:
  trials:
    duration_s: 3
    before_s: 0.75
    start_markers: [Start_trial, "768"]
    rest_duration_s: 2
  preprocessing:
    mains: notch
    sfreq: 115
    highpass_hz: 1
    lowpass_hz: 35
  fbcsp:
    contrasts: [TH-LH, TH-RH, TH-RS, LH-RH]
    multiclass: [LH-RH-TH]
  ersp:
    channels: [C3, Cz, C4]
    times_s: [-0.5, 2.5]
    frequencies_hz: [5, 30]
  spectra:
    channels: [C3, Cz, C4]
    comparisons: [[TH, LH], [TH, RH]]
  task_load_index:
    theta_channels: [F3, Fz, F4]
    alpha_channels: [P3, P4, Cz]

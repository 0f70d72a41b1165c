"""People and sites that differ, taking part in any protocol.

The effect that a protocol's primary outcome looks for is put in: desynchronisation is `GAIN` times
stronger in the outcome's level than in its reference. One person in six has none at all, and a
few have the mishaps of an ordinary lab day.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workers.protocols.design import Condition, TaskClass
from workers.protocols.protocol import Protocol
from workers.simulation.scenario import CAP_8, CAP_16, Effect, Scenario, rhythm_effects

GAIN = 1.6
_EXECUTION_GAIN = 2.0
_STRONGEST_PERCENT = -65.0
_BETA_SHARE = 0.6  # of the alpha desynchronisation
_OPPOSITE_ELECTRODE = {"left": "C4", "right": "C3", None: "Cz"}
_CAP_FOR_ICA = (*CAP_16, "C1", "C2", "CP3", "CP4")  # ICLabel needs 16 good ones

SITES = (
    Scenario(mains_hz=50, mains_uv=4, sensor_noise_uv=0.8),
    Scenario(mains_hz=60, mains_uv=12, sensor_noise_uv=1.5, offset_uv=5000, jitter_s=0.004),
    Scenario(mains_hz=50, mains_uv=8, sensor_noise_uv=2.5, drift_ppm=80),
)
_MISHAPS: dict[int, dict[str, Any]] = {
    1: {"losses": ((61.0, 1.5),)},
    2: {"flat_channels": ("P3",)},
    6: {"bursts": ((40.0, 1.0), (95.0, 2.0))},
    8: {"noisy_channels": ("F4",)},
}


@dataclass(frozen=True)
class Person:
    seed: int
    alpha_percent: float  # over the opposite hemisphere, in the reference condition or run
    background_uv: float
    blinks_per_minute: float
    mishap: Mapping[str, Any]  # changes to the scenario, on one day


def draw_person(number: int, seed: int = 0) -> Person:
    """A cohort's participant, numbered from 0."""
    rng = np.random.default_rng([seed, number])
    return Person(
        seed=int(rng.integers(2**31)),
        alpha_percent=0.0 if number % 6 == 4 else float(rng.uniform(-32, -16)),
        background_uv=float(rng.uniform(6, 11)),
        blinks_per_minute=float(rng.uniform(6, 16)),
        mishap=_MISHAPS.get(number % 12, {}),
    )


def plan_run(
    protocol: Protocol, person: Person, site: Scenario, condition: Condition, run: int
) -> Scenario:
    """Run `run`, from 1, of a person's session, with the protocol's markers and timing."""
    day = [person.seed, protocol.conditions.index(condition)]
    form = np.random.default_rng(day).lognormal(0, 0.1)  # good days and bad ones
    alpha = person.alpha_percent * form * _gain(protocol, condition, run)
    cued = [task for task in protocol.classes if task.role == "task" or task.markers]
    timing = protocol.analysis.trials
    unlucky = condition == protocol.conditions[person.seed % len(protocol.conditions)]
    return replace(
        site,
        seed=int(np.random.default_rng([*day, run]).integers(2**31)),
        effects=tuple(effect for task in cued for effect in _effects(task, alpha)),
        markers={task.id: task.markers[0] if task.markers else task.id for task in cued},
        trials_per_class=condition.trials_per_class,
        start_marker=timing.start_markers[0] if timing.start_markers else None,
        lead_s=timing.before_s + 1 + (timing.rest_duration_s + 0.25) * bool(timing.start_markers),
        task_s=timing.duration_in(run),
        person=person.seed,
        background_uv=person.background_uv,
        blinks_per_minute=person.blinks_per_minute,
        waxing=0.2,
        channels=_cap(protocol),
        **(person.mishap if unlucky else {}),
    )


def _cap(protocol: Protocol) -> tuple[str, ...]:
    """No more electrodes than the analysis needs: ICA's time grows steeply with their number."""
    analysis = protocol.analysis
    groups = analysis.group_erd.groups.values() if analysis.group_erd else ()
    named = (name for group in groups for name in group)
    return tuple(dict.fromkeys([*(_CAP_FOR_ICA if analysis.preprocessing.ica else CAP_8), *named]))


def _gain(protocol: Protocol, condition: Condition, run: int) -> float:
    outcome, merd = protocol.primary_outcome, protocol.analysis.merd
    if protocol.compare == "run":
        learnt = (run - int(outcome.reference)) / (int(outcome.level) - int(outcome.reference))
        return float(GAIN ** min(learnt, 1))
    if merd and condition.id == merd.reference_condition:
        return _EXECUTION_GAIN
    return {outcome.reference: 1.0, outcome.level: GAIN}.get(condition.id, (1 + GAIN) / 2)


def _effects(task: TaskClass, alpha: float) -> tuple[Effect, ...]:
    if task.role == "rest":
        return ()
    alpha = max(alpha * (_EXECUTION_GAIN if task.role == "ignored" else 1), _STRONGEST_PERCENT)
    effects = rhythm_effects(task.id, (_OPPOSITE_ELECTRODE[task.side],), alpha, _BETA_SHARE * alpha)
    # Imagining something other than a hand is the harder task.
    return effects if task.side else (*effects, Effect(task.id, "Fz", "theta", -alpha))

"""Keys of results and steps: the same inputs, parameters and code give the same key."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from workers.pipeline.inputs import RunInput
from workers.pipeline.steps import PREPROCESSING_VERSION, STEPS
from workers.preprocessing.extras import is_installed
from workers.protocols.protocol import Protocol

_QUALITY_VERSION = 1


def parameters_of(protocol: Protocol) -> dict[str, Any]:
    """All of a protocol that can change a number, by step."""
    analysis = protocol.analysis
    shared = {
        "classes": [task.model_dump(mode="json", exclude={"label"}) for task in protocol.classes],
        "trials": analysis.trials.model_dump(mode="json"),
        "preprocessing": analysis.preprocessing.model_dump(mode="json"),
    }
    return shared | {
        name: section.model_dump(mode="json", exclude={"reference_condition"})  # the cohort's
        for name, section in analysis.steps().items()
    }


def parameters_key(protocol: Protocol) -> str:
    """Equal for results that may be pooled: the same parameters, run by the same code."""
    versions = {name: STEPS[name].version for name in protocol.analysis.steps()}
    return _digest([parameters_of(protocol), PREPROCESSING_VERSION, versions])


def step_keys(runs: Sequence[RunInput], protocol: Protocol) -> dict[str, str]:
    """A step's key covers its own parameters and code and the preprocessing, and no other step."""
    parameters = parameters_of(protocol)
    inputs = [run.describe() for run in sorted(runs, key=lambda run: run.number)]
    shared = [parameters[name] for name in ("classes", "trials", "preprocessing")]
    keys = {"preprocessing": _digest([inputs, shared, PREPROCESSING_VERSION, _extras(protocol)])}
    for name in protocol.analysis.steps():
        keys[name] = _digest([keys["preprocessing"], name, parameters[name], STEPS[name].version])
    return keys


def result_key(runs: Sequence[RunInput], protocol: Protocol) -> str:
    """The key that `analyse_session` will give. No file is read if every run has its `sha256`."""
    return _digest(step_keys(runs, protocol))


def quality_key(run: RunInput, protocol: Protocol) -> str:
    return _digest([step_keys([run], protocol)["preprocessing"], _QUALITY_VERSION])


def _extras(protocol: Protocol) -> list[bool]:
    """A result made while an optional library was missing must not answer for one made with it."""
    cleaning = protocol.analysis.preprocessing
    wanted = [(cleaning.asr, "asr"), (cleaning.ica, "ica")]
    return [is_installed(method) for section, method in wanted if section]


def _digest(values: object) -> str:
    text = json.dumps(values, separators=(",", ":"), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()

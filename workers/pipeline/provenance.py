"""What a result was made from, and with."""

import functools
import platform
from collections.abc import Sequence
from importlib import metadata
from typing import Any

from workers.pipeline.inputs import RunInput
from workers.pipeline.keys import parameters_key, parameters_of, step_keys
from workers.protocols.protocol import Protocol

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn", "pyriemann", "mne", "pyxdf")
_CLEANING_LIBRARIES = ("meegkit", "mne-icalabel", "onnxruntime", "python-picard")


def describe_provenance(runs: Sequence[RunInput], protocol: Protocol) -> dict[str, Any]:
    parameters = parameters_of(protocol)
    cleaning = protocol.analysis.preprocessing
    names = _LIBRARIES + (_CLEANING_LIBRARIES if cleaning.asr or cleaning.ica else ())
    libraries = {name: version for name in names if (version := _version(name))}
    return {
        "files": [{"name": run.name} | run.describe() for run in runs],
        "parameters": parameters,
        "parameters_key": parameters_key(protocol),
        "steps": step_keys(runs, protocol),
        "seeds": _seeds(parameters),
        "libraries": {"python": platform.python_version()} | libraries,
        "rolandic": _version("rolandic"),
    }


@functools.cache
def _version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


def _seeds(parameters: dict[str, Any]) -> dict[str, int]:
    """Every seed, by the name of its section."""
    seeds: dict[str, int] = {}
    for name, section in parameters.items():
        if isinstance(section, dict):
            seeds |= ({name: section["seed"]} if "seed" in section else {}) | _seeds(section)
    return seeds

"""The analysis steps, named as in a protocol's `analysis`.

A step's module is imported only when the step is run. Raise a version whenever a change to the
code can change a number: it is part of the key, so stored results are then made afresh.
"""

from dataclasses import dataclass
from importlib import import_module

from workers.outputs import Progress, StepOutput
from workers.preprocessing.session import CleanSession
from workers.protocols.design import Section

PREPROCESSING_VERSION = 1  # covers reading too


@dataclass(frozen=True)
class Step:
    function: str  # module:name
    stage: str  # what people read while it runs
    version: int = 1
    cost: float = 1.0  # its rough share of the progress bar

    def run(self, session: CleanSession, parameters: Section, progress: Progress) -> StepOutput:
        module, name = self.function.split(":")
        output: StepOutput = getattr(import_module(module), name)(session, parameters, progress)
        return output


STEPS = {
    "fbcsp": Step("workers.decoding.fbcsp:decode_session", "Decoding", cost=12),
    "classifier_comparison": Step(
        "workers.decoding.comparison:compare_classifiers", "Comparing classifiers", cost=40
    ),
    "online_replay": Step("workers.decoding.replay:replay_session", "Replaying the runs", cost=6),
    "ersp": Step("workers.spectral.ersp:map_ersp", "Mapping power over time"),
    "spectra": Step("workers.spectral.spectra:compare_spectra", "Comparing spectra"),
    "task_load_index": Step("workers.spectral.indices:measure_task_load", "Measuring task load"),
    "merd": Step("workers.spectral.laterality:measure_merd", "Measuring lateralisation"),
    "group_erd": Step("workers.spectral.laterality:measure_group_erd", "Measuring ERD by run"),
    "fatigue_index": Step("workers.spectral.indices:measure_fatigue", "Measuring fatigue"),
}

"""One small simulated session, taken through every step of the analysis."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

from frontend.figures.session.result import SessionResult
from workers.pipeline.inputs import RunInput
from workers.pipeline.session import analyse_session, permute_session
from workers.protocols.files import load_protocol
from workers.protocols.protocol import Protocol
from workers.simulation.run import simulate
from workers.simulation.scenario import Effect, Scenario, hand_effects, rhythm_effects

MARKUP = '<a href="x">=L</a>%{y}</script>'  # the label of LH
SMALL_SEARCH = {"repeats": 2, "folds": 4, "windows_ms": [200, 2000], "feature_counts": [3, 6]}

# Each class has its own size of effect, so that every reading has one right answer.
_EFFECTS = (
    *hand_effects(-35, -20)[:2],
    *hand_effects(-70, -50)[2:],
    *rhythm_effects("TH", ("Cz",), -35, -20),
    Effect("TH", "Fz", "theta", 300),
)
RUN = Scenario(
    effects=_EFFECTS,
    markers={task: task for task in ("LH", "RH", "TH")},
    trials_per_class=12,
    sfreq=125,
    waxing=0.05,
)


def protocol_of_every_step():
    values = load_protocol("third-arm").model_dump(mode="json")
    values["classes"][0]["label"] = MARKUP
    analysis = values["analysis"]
    analysis["fbcsp"] |= SMALL_SEARCH | {"contrasts": ["TH-LH", "LH-RH"]}
    analysis["ersp"] |= {"n_times": 30, "n_resamples": 200}
    analysis |= {
        "classifier_comparison": {"contrast": "LH-RH", "classifiers": ["LDA", "KNN"], "splits": 2},
        "online_replay": {"contrast": "LH-RH", "step_s": 0.5},
        "merd": {"baseline_s": [-0.75, 0]},
        "group_erd": {"groups": {"LH": ["C4"], "RH": ["C3"]}},
        "fatigue_index": {},
    }
    return Protocol.model_validate(values)


def analysed(*scenarios, permute=None):
    protocol = protocol_of_every_step()
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            RunInput(simulate(scenario).write(Path(folder, f"{n}.xdf")), f"{n}.xdf", n)
            for n, scenario in enumerate(scenarios, 1)
        ]
        analysis = analyse_session(runs, protocol)
        result = SessionResult(analysis.document, analysis.arrays)
        if permute:
            test = permute_session(runs, protocol, permute, n_permutations=19)
            result = result.with_permutation_test(test.summary, test.arrays)
    return result


@cache
def full_result():
    return analysed(RUN, replace(RUN, seed=1), permute="LH-RH")

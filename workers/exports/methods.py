"""The EEG methods of a whole study, from its parameters and from what was done in each session."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median

from workers.pipeline.phrases import Document, counted, hertz, listed
from workers.pipeline.step_methods import STEP_SENTENCES
from workers.preprocessing.trials import DROP_REASONS
from workers.protocols.protocol import Protocol

_MAINS = {"notch": "an FIR notch", "spectrum_fit": "multitaper regression"}
_RESULT_KEYS = {"fbcsp": ("decoding", "multiclass")}  # of a step that is not under its own name


@dataclass(frozen=True)
class Methods:
    paragraphs: list[str]
    versions: dict[str, list[str]]  # of each program and library that made a result


@dataclass
class _Tally:
    """Of the sessions, which are read one at a time."""

    sessions: int = 0
    simulated: int = 0
    numbers: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    wordings: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    dropped: Counter[str] = field(default_factory=Counter)  # task trials, by reason
    versions: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def share(self, sessions: int) -> str:
        return "" if sessions == self.sessions else f" (in {sessions} of {self.sessions} sessions)"

    def extent(self, name: str) -> str:
        low, high = min(self.numbers[name]), max(self.numbers[name])
        return f"{low:g}" if low == high else f"{low:g} to {high:g}"

    def usual(self, name: str) -> str:
        values = self.numbers[name]
        if min(values) == max(values):
            return self.extent(name)
        return f"a median of {median(values):g} (range {self.extent(name)})"


def describe_study_methods(protocol: Protocol, documents: Iterable[Document]) -> Methods:
    """`documents` are results made with this protocol's parameters. Only what ran is claimed."""
    tally = _Tally()
    for document in documents:
        _count(tally, protocol, document)
    if not tally.sessions:
        return Methods(["No session has been analysed yet."], {})
    paragraphs = [" ".join([*_filtering(tally, protocol), *_cleaning(tally, protocol)])]
    for step in protocol.analysis.steps():
        if wordings := tally.wordings[step]:
            ((wording, n),) = wordings.most_common(1)
            remarks = [wording]
            if others := wordings.total() - n:
                remarks.append(f"(Details differed in {counted(others, 'session')}, as each says.)")
            if lacking := tally.sessions - wordings.total():
                remarks.append(f"The data of {counted(lacking, 'session')} could not give this.")
            paragraphs.append(" ".join(remarks))
    return Methods(paragraphs, {name: sorted(each) for name, each in tally.versions.items()})


def _count(tally: _Tally, protocol: Protocol, document: Document) -> None:
    runs, done = [run for run in document["runs"] if run["used"]], document["preprocessing"]
    tasks = {task.id for task in protocol.classes if task.role == "task"}
    trials = [count for task, count in document["trials"].items() if task in tasks]
    tally.sessions += 1
    tally.simulated += document["simulated"]
    given = {
        "runs": [len(runs)],
        "rate": [round(run["sfreq"]) for run in runs],
        "mains": [run["mains_hz"] for run in runs if run["mains_hz"]],
        "with_mains": [any(run["mains_hz"] for run in runs)],
        "channels": [len(document["channels"])],
        "bad": [len(document["bad_channels"])],
        "interpolated": [len(done["interpolated"])],
        "averaged": [done["reference"] == "average"],
        "found": [count["found"] for count in trials],
        "kept": [count["kept"] for count in trials],
        "repaired": [round(100 * done["asr"]["repaired_share"], 1)] if "asr" in done else [],
        "removed": [len(done["ica"]["removed"])] if "ica" in done else [],
    }
    for count in trials:
        tally.dropped.update(count["dropped"])
    for name, values in given.items():
        tally.numbers[name] += values
    for step, section in protocol.analysis.steps().items():
        if any(document.get(key) for key in _RESULT_KEYS.get(step, (step,))):
            tally.wordings[step][STEP_SENTENCES[step](section, document)] += 1
    provenance = document["provenance"]
    for name, version in {"rolandic": provenance["rolandic"], **provenance["libraries"]}.items():
        tally.versions[name].add(str(version))


def _filtering(tally: _Tally, protocol: Protocol) -> list[str]:
    parameters, numbers = protocol.analysis.preprocessing, tally.numbers
    source = f"Simulated EEG{tally.share(tally.simulated)}" if tally.simulated else "EEG"
    rates = listed(f"{rate:g}" for rate in sorted(numbers["rate"]))
    sentences = [
        f"{source} from {counted(int(sum(numbers['runs'])), 'run')} in "
        f"{counted(tally.sessions, 'session')}, sampled at {rates} Hz on "
        f"{tally.extent('channels')} channels, was analysed with Rolandic, a session at a time."
    ]
    if numbers["mains"] and parameters.mains != "none":
        lines = sorted(set(numbers["mains"]))
        means = listed(
            "the resampling" if line > parameters.sfreq / 2 + 1 else _MAINS[parameters.mains]
            for line in lines
        )
        sentences.append(
            f"Mains ({listed(f'{line:g}' for line in lines)} Hz) was removed by "
            f"{means}{tally.share(int(sum(numbers['with_mains'])))}."
        )
    passed = f"high-pass filtered at {parameters.highpass_hz:g} Hz"
    if parameters.lowpass_hz:
        passed = f"band-pass filtered to {hertz((parameters.highpass_hz, parameters.lowpass_hz))}"
    resampled = (
        f"The signal was resampled to {parameters.sfreq:g} Hz and {passed} (zero-phase FIR)."
    )
    return [*sentences, resampled]


def _cleaning(tally: _Tally, protocol: Protocol) -> list[str]:
    parameters, numbers, sentences = protocol.analysis.preprocessing, tally.numbers, []
    if parameters.asr and numbers["repaired"]:
        sentences.append(
            f"Artefact subspace reconstruction (cut-off {parameters.asr.cutoff:g}) changed "
            f"{tally.usual('repaired')} per cent of the signal"
            f"{tally.share(len(numbers['repaired']))}."
        )
    if parameters.ica and numbers["removed"]:
        sentences.append(
            "Independent components (extended infomax) that ICLabel called "
            f"{' or '.join(parameters.ica.remove)} with a probability of "
            f"{parameters.ica.min_probability:g} or more were removed, "
            f"{tally.usual('removed')} a session{tally.share(len(numbers['removed']))}."
        )
    if any(numbers["bad"]):
        sentences.append(
            f"Sessions had {tally.usual('bad')} bad channels. Spherical splines replaced "
            f"{sum(numbers['interpolated']):,} of the {sum(numbers['bad']):,} in all."
        )
    else:
        sentences.append("No channel was bad.")
    averaged = int(sum(numbers["averaged"]))
    reference = f"common average{tally.share(averaged)}" if averaged else "recording's own"
    kept = f"Of {sum(numbers['found']):,} task trials, {sum(numbers['kept']):,} were kept"
    reasons = "; ".join(f"{DROP_REASONS[why]}: {n:,}" for why, n in tally.dropped.most_common())
    kept += f"; the others were dropped ({reasons})." if reasons else "."
    return [*sentences, f"The reference was the {reference}.", kept]

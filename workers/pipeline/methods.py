"""A methods paragraph, from the parameters and from what was really done with them."""

from collections import Counter
from collections.abc import Sequence

from workers.pipeline.phrases import Document, counted, hertz, listed
from workers.pipeline.step_methods import STEP_SENTENCES
from workers.preprocessing.trials import DROP_REASONS
from workers.protocols.protocol import Protocol

_MAINS = {"notch": "an FIR notch", "spectrum_fit": "multitaper regression"}


def describe_methods(protocol: Protocol, document: Document, steps: Sequence[str]) -> str:
    """`steps` are those that gave a result; the others are not claimed."""
    sentences = [*_filtering(protocol, document), *_cleaning(protocol, document)]
    sentences.append(_trials(document))
    for name, section in protocol.analysis.steps().items():
        if name in steps:
            sentences.append(STEP_SENTENCES[name](section, document))
    return " ".join(sentences)


def _filtering(protocol: Protocol, document: Document) -> list[str]:
    parameters = protocol.analysis.preprocessing
    runs = [run for run in document["runs"] if run["used"]]
    rates = listed(f"{round(run['sfreq'], 1):g}" for run in runs)
    source = "Simulated EEG" if document["simulated"] else "EEG"
    sentences = [
        f"{source} from {counted(len(runs), 'run')}, sampled at {rates} Hz, was analysed with "
        f"Rolandic on {counted(len(document['channels']), 'channel')}."
    ]
    lines = [f"{run['mains_hz']:g}" for run in runs if run["mains_hz"]]
    if lines and parameters.mains != "none":
        above = min(float(line) for line in lines) > parameters.sfreq / 2 + 1
        means = "the resampling" if above else _MAINS[parameters.mains]
        sentences.append(f"Mains ({listed(lines)} Hz) was removed by {means}.")
    passed = f"high-pass filtered at {parameters.highpass_hz:g} Hz"
    if parameters.lowpass_hz:
        passed = f"band-pass filtered to {hertz((parameters.highpass_hz, parameters.lowpass_hz))}"
    sentences.append(
        f"The signal was resampled to {parameters.sfreq:g} Hz and {passed} (zero-phase FIR, "
        "Hamming window)."
    )
    return sentences


def _cleaning(protocol: Protocol, document: Document) -> list[str]:
    parameters, done = protocol.analysis.preprocessing, document["preprocessing"]
    sentences = []
    if parameters.asr and "asr" in done:
        sentences.append(
            f"Artefact subspace reconstruction (cut-off {parameters.asr.cutoff:g}) changed "
            f"{100 * done['asr']['repaired_share']:.1f} % of the signal."
        )
    if parameters.ica and "ica" in done:
        sentences.append(
            "Independent components (extended infomax) that ICLabel called "
            f"{' or '.join(parameters.ica.remove)} with a probability of "
            f"{parameters.ica.min_probability:g} or more were removed "
            f"({len(done['ica']['removed'])} of {done['ica']['n_components']})."
        )
    if document["variant"]:
        sentences.append(f"Unlike the protocol, this analysis was made {document['variant']}.")
    if done["interpolated"]:
        names = listed(done["interpolated"])
        sentences.append(f"Bad channels ({names}) were interpolated by spherical splines.")
    if left_out := [name for name in document["bad_channels"] if name not in done["interpolated"]]:
        sentences.append(f"Bad channels ({listed(left_out)}) were left out.")
    if not document["bad_channels"]:
        sentences.append("No channel was bad.")
    reference = "common average" if done["reference"] == "average" else "recording's own"
    return [*sentences, f"The reference was the {reference} (rank {done['rank']})."]


def _trials(document: Document) -> str:
    found = {task: count for task, count in document["trials"].items() if count["found"]}
    kept = listed(f"{count['kept']} of {count['found']} {task}" for task, count in found.items())
    dropped = sum((Counter(count["dropped"]) for count in found.values()), Counter[str]())
    reasons = "; ".join(f"{DROP_REASONS[reason]}: {n}" for reason, n in dropped.most_common())
    return f"{kept} trials were kept{f'; the others were dropped ({reasons})' if reasons else ''}."

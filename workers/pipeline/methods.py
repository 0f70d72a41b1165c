"""A methods paragraph, from the parameters and from what was really done with them."""

from collections.abc import Iterable, Sequence
from typing import Any

from workers.protocols.protocol import Protocol
from workers.protocols.spectral import Ersp, FatigueIndex, GroupErd, Merd, Spectra, TaskLoadIndex

_Document = dict[str, Any]
_MAINS = {"notch": "an FIR notch", "spectrum_fit": "multitaper regression"}


def describe_methods(protocol: Protocol, document: _Document, steps: Sequence[str]) -> str:
    """`steps` are those that gave a result; the others are not claimed."""
    sentences = [*_filtering(protocol, document), *_cleaning(protocol, document), _trials(document)]
    for name, section in protocol.analysis.steps().items():
        if name in steps:
            sentences.append(_STEP_SENTENCES[name](section, document))
    return " ".join(sentences)


def _listed(items: Iterable[str]) -> str:
    *others, last = list(dict.fromkeys(items))
    return f"{', '.join(others)} and {last}" if others else last


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _hertz(band: Sequence[float]) -> str:
    return f"{band[0]:g}–{band[1]:g} Hz"


def _bands(bands: dict[str, tuple[float, float]]) -> str:
    return _listed(f"{name} ({_hertz(edges)})" for name, edges in bands.items())


def _times(classes: Iterable[_Document], key: str) -> str:
    """The span that the classes really had, or each of them where they differ."""
    spans = dict.fromkeys(f"{each[key][0]:g} to {each[key][1]:g} s" for each in classes)
    return " or ".join(spans).replace("-", "−")


def _filtering(protocol: Protocol, document: _Document) -> list[str]:
    parameters = protocol.analysis.preprocessing
    runs = [run for run in document["runs"] if run["used"]]
    rates = _listed(f"{round(run['sfreq'], 1):g}" for run in runs)
    source = "Simulated EEG" if document["simulated"] else "EEG"
    sentences = [
        f"{source} from {_counted(len(runs), 'run')}, sampled at {rates} Hz, was analysed with "
        f"Rolandic on {_counted(len(document['channels']), 'channel')}."
    ]
    lines = [f"{run['mains_hz']:g}" for run in runs if run["mains_hz"]]
    if lines and parameters.mains != "none":
        above = min(float(line) for line in lines) > parameters.sfreq / 2 + 1
        means = "the resampling" if above else _MAINS[parameters.mains]
        sentences.append(f"Mains ({_listed(lines)} Hz) was removed by {means}.")
    passed = f"high-pass filtered at {parameters.highpass_hz:g} Hz"
    if parameters.lowpass_hz:
        passed = f"band-pass filtered to {_hertz((parameters.highpass_hz, parameters.lowpass_hz))}"
    sentences.append(
        f"The signal was resampled to {parameters.sfreq:g} Hz and {passed} (zero-phase FIR, "
        "Hamming window)."
    )
    return sentences


def _cleaning(protocol: Protocol, document: _Document) -> list[str]:
    parameters, done = protocol.analysis.preprocessing, document["preprocessing"]
    sentences = []
    if parameters.asr and "asr" in done:
        sentences.append(
            f"Artefact subspace reconstruction (cut-off {parameters.asr.cutoff:g}) changed "
            f"{100 * done['asr']['repaired_share']:.1f} % of the signal."
        )
    if parameters.ica and "ica" in done:
        sentences.append(
            f"Of {done['ica']['n_components']} independent components (extended infomax), the "
            f"{len(done['ica']['removed'])} that ICLabel called "
            f"{' or '.join(parameters.ica.remove)} with a probability of "
            f"{parameters.ica.min_probability:g} or more were removed."
        )
    if document["variant"]:
        sentences.append(f"Unlike the protocol, this analysis was made {document['variant']}.")
    if done["interpolated"]:
        names = _listed(done["interpolated"])
        sentences.append(f"Bad channels ({names}) were interpolated by spherical splines.")
    if left_out := [name for name in document["bad_channels"] if name not in done["interpolated"]]:
        sentences.append(f"Bad channels ({_listed(left_out)}) were left out.")
    if not document["bad_channels"]:
        sentences.append("No channel was bad.")
    reference = "common average" if done["reference"] == "average" else "recording's own"
    return [*sentences, f"The reference was the {reference} (rank {done['rank']})."]


def _trials(document: _Document) -> str:
    found = {task: count for task, count in document["trials"].items() if count["found"]}
    kept = _listed(f"{count['kept']} of {count['found']} {task}" for task, count in found.items())
    return f"{kept} trials were kept."


def _ersp(parameters: Ersp, document: _Document) -> str:
    classes = document["ersp"]["classes"].values()
    correction = "with FDR control" if parameters.correction == "fdr" else "uncorrected"
    return (
        f"ERSP was computed over {_hertz(parameters.frequencies_hz)} in {parameters.window_s:g} s "
        f"Hann windows against a baseline of {_times(classes, 'baseline_s')}, and masked by a "
        f"two-tailed test on {parameters.n_resamples} resamples of the trials "
        f"(α = {parameters.alpha:g}, {correction}). ERD is the percentage change over "
        f"{_times(classes, 'span_s')} in {_bands(parameters.erd_bands_hz)}."
    )


def _spectra(parameters: Spectra, document: _Document) -> str:
    spectra = document["spectra"]
    classes = spectra["classes"].values()
    sentence = (
        f"Spectra at {_listed(spectra['channels'])} give power over {_times(classes, 'span_s')} "
        f"against {_times(classes, 'baseline_s')}"
    )
    if not spectra["comparisons"]:
        return f"{sentence}."
    return (
        f"{sentence}; {_listed(spectra['comparisons'])} were compared at each frequency by "
        f"Wilcoxon rank-sum tests (α = {parameters.alpha:g}, uncorrected)."
    )


def _present(channels: Sequence[str], document: _Document) -> str:
    return _listed(name for name in channels if name in document["channels"])


def _task_load(parameters: TaskLoadIndex, document: _Document) -> str:
    return (
        f"The task load index is mean {_hertz(parameters.theta_hz)} power at "
        f"{_present(parameters.theta_channels, document)} over mean {_hertz(parameters.alpha_hz)} "
        f"power at {_present(parameters.alpha_channels, document)}."
    )


def _merd(parameters: Merd, document: _Document) -> str:
    classes = document["merd"]["classes"].values()
    sites = _present((*parameters.left_hemisphere, *parameters.right_hemisphere), document)
    return (
        f"Mean ERD at {sites} was taken over {_times(classes, 'span_s')} against a baseline of "
        f"{_times(classes, 'baseline_s')} in {_bands(parameters.bands_hz)}; the lateralisation "
        "index is the ipsilateral mean ERD less the contralateral one."
    )


def _group_erd(parameters: GroupErd, document: _Document) -> str:
    runs = document["group_erd"]["runs"].values()
    classes = [each for run in runs for each in run["classes"].values()]
    groups = "; ".join(
        f"{task} at {_present(channels, document)}" for task, channels in parameters.groups.items()
    )
    return (
        f"Each run's ERD is the mean ERSP in dB over {_hertz(parameters.band_hz)} and the whole "
        f"task, against a baseline of {_times(classes, 'baseline_s')} ({groups})."
    )


def _fatigue(parameters: FatigueIndex, document: _Document) -> str:
    sites = _present(parameters.channels, document) if parameters.channels else "all good channels"
    return (
        f"The fatigue index is {_hertz(parameters.theta_hz)} over {_hertz(parameters.alpha_hz)} "
        f"power at {sites}, in the later half of each run's trials."
    )


_STEP_SENTENCES: dict[str, Any] = {
    "ersp": _ersp,
    "spectra": _spectra,
    "task_load_index": _task_load,
    "merd": _merd,
    "group_erd": _group_erd,
    "fatigue_index": _fatigue,
}

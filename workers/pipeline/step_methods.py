"""Each step's sentences in the methods paragraph."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from workers.pipeline.phrases import Document, counted, hertz, listed, seconds
from workers.protocols.decoding import ClassifierComparison, Fbcsp, OnlineReplay
from workers.protocols.spectral import Ersp, FatigueIndex, GroupErd, Merd, Spectra, TaskLoadIndex

_BASELINES = {"csp-lda": "CSP with LDA", "tangent-space": "tangent-space logistic regression"}


def _bands(bands: dict[str, tuple[float, float]]) -> str:
    return listed(f"{name} ({hertz(edges)})" for name, edges in bands.items())


def _times(classes: Iterable[Document], key: str) -> str:
    """The span that the classes really had, or each of them where they differ."""
    return " or ".join(dict.fromkeys(seconds(each[key]) for each in classes))


def _fbcsp(parameters: Fbcsp, document: Document) -> str:
    results = document.get("decoding", {}) | document.get("multiclass", {})
    searches = [result["search"] for result in results.values()]

    def used(key: str) -> str:
        return " or ".join(str(value) for value in sorted({search[key] for search in searches}))

    def extent(key: str) -> str:
        values = [value for search in searches for value in search[key]]
        return f"{min(values)}–{max(values)}" if min(values) < max(values) else str(values[0])

    text = (
        f"{listed(results)} {'was' if len(results) == 1 else 'were'} decoded by filter-bank CSP "
        f"({listed(map(hertz, searches[0]['bands_hz']))}; {used('filter_pairs')} filter pairs a "
        f"band) with mRMR ranking, over windows of {extent('windows_ms')} ms, "
        f"{extent('feature_counts')} features and {listed(searches[0]['classifiers'])} "
        f"({used('n_cells')} cells), all fitted inside the training folds of a {used('repeats')} × "
        f"{used('folds')}-fold stratified cross-validation. The best cell's error is optimistic; "
        f"the nested error picks the cell by an inner {used('inner_folds')}-fold run in each of "
        f"{used('nested_repeats')} × {used('folds')} outer folds."
    )
    if compared := [search for search in searches if "baseline_span_s" in search]:
        methods = listed(_BASELINES[method] for method in parameters.baselines.methods)
        text += (
            f" The same outer folds judged {methods} ({hertz(parameters.baselines.band_hz)}, "
            f"{_times(compared, 'baseline_span_s')})."
        )
    return text


def _comparison(parameters: ClassifierComparison, document: Document) -> str:
    result = document["classifier_comparison"]
    return (
        f"{listed(result['classifiers'])} classified {result['contrast']} from "
        f"{result['n_filters']} CSP components ({hertz(parameters.band_hz)}, "
        f"{seconds(result['span_s'])}) in {counted(result['splits'], 'shuffled split')} that held "
        f"out {100 * parameters.test_share:g} % of the trials, with tuning inside the rest."
    )


def _replay(parameters: OnlineReplay, document: Document) -> str:
    runs = document["online_replay"]["runs"]
    schedule = "; ".join(
        f"run {number} by {listed(map(str, run['trained_on']))}"
        for number, run in sorted(runs.items(), key=lambda item: int(item[0]))
        if "trained_on" in run
    )
    return (
        f"An online decoder (order-{parameters.filter_order} Butterworth filter, "
        f"{hertz(parameters.band_hz)}; CSP; log band power in {parameters.window_s:g} s windows "
        f"every {parameters.step_s:g} s; shrinkage LDA) was cross-validated by trial within each "
        f"run{f' and replayed causally, trained on earlier runs ({schedule})' if schedule else ''}."
    )


def _ersp(parameters: Ersp, document: Document) -> str:
    classes = document["ersp"]["classes"].values()
    correction = "with FDR control" if parameters.correction == "fdr" else "uncorrected"
    return (
        f"ERSP was computed over {hertz(parameters.frequencies_hz)} in {parameters.window_s:g} s "
        f"Hann windows against a baseline of {_times(classes, 'baseline_s')}, and masked by a "
        f"two-tailed sign-flip test on {parameters.n_resamples} resamples of the trials "
        f"(α = {parameters.alpha:g}, {correction}). ERD is the percentage change over "
        f"{_times(classes, 'span_s')} in {_bands(parameters.erd_bands_hz)}."
    )


def _spectra(parameters: Spectra, document: Document) -> str:
    spectra = document["spectra"]
    classes = spectra["classes"].values()
    sentence = (
        f"Spectra at {listed(spectra['channels'])} give power over {_times(classes, 'span_s')} "
        f"against {_times(classes, 'baseline_s')}"
    )
    if not spectra["comparisons"]:
        return f"{sentence}."
    return (
        f"{sentence}; {listed(spectra['comparisons'])} were compared at each frequency by "
        f"Wilcoxon rank-sum tests (α = {parameters.alpha:g}, uncorrected)."
    )


def _present(channels: Sequence[str], document: Document) -> str:
    return listed(name for name in channels if name in document["channels"])


def _task_load(parameters: TaskLoadIndex, document: Document) -> str:
    return (
        f"The task load index is mean {hertz(parameters.theta_hz)} power at "
        f"{_present(parameters.theta_channels, document)} over mean {hertz(parameters.alpha_hz)} "
        f"power at {_present(parameters.alpha_channels, document)}."
    )


def _merd(parameters: Merd, document: Document) -> str:
    classes = document["merd"]["classes"].values()
    sites = _present((*parameters.left_hemisphere, *parameters.right_hemisphere), document)
    return (
        f"Mean ERD at {sites} was taken over {_times(classes, 'span_s')} against a baseline of "
        f"{_times(classes, 'baseline_s')} in {_bands(parameters.bands_hz)}; the lateralisation "
        "index is the ipsilateral mean ERD less the contralateral one."
    )


def _group_erd(parameters: GroupErd, document: Document) -> str:
    runs = document["group_erd"]["runs"].values()
    classes = [each for run in runs for each in run["classes"].values()]
    groups = "; ".join(
        f"{task} at {_present(channels, document)}" for task, channels in parameters.groups.items()
    )
    return (
        f"Each run's ERD is the mean ERSP in dB over {hertz(parameters.band_hz)} and the whole "
        f"task, against a baseline of {_times(classes, 'baseline_s')} ({groups})."
    )


def _fatigue(parameters: FatigueIndex, document: Document) -> str:
    sites = _present(parameters.channels, document) if parameters.channels else "all good channels"
    return (
        f"The fatigue index is {hertz(parameters.theta_hz)} over {hertz(parameters.alpha_hz)} "
        f"power at {sites}, in the later half of each run's trials."
    )


STEP_SENTENCES: dict[str, Callable[[Any, Document], str]] = {
    "fbcsp": _fbcsp,
    "classifier_comparison": _comparison,
    "online_replay": _replay,
    "ersp": _ersp,
    "spectra": _spectra,
    "task_load_index": _task_load,
    "merd": _merd,
    "group_erd": _group_erd,
    "fatigue_index": _fatigue,
}

"""The analysis of one session, from its files to its result."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache as once
from functools import partial
from typing import Any

from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from workers.issues import Issue, Refusal
from workers.outputs import Progress, Scalar, StepOutput, no_progress, part_of
from workers.pipeline.cache import StepCache, as_json, pack_output, unpack_output
from workers.pipeline.inputs import RunInput
from workers.pipeline.keys import result_key, step_keys
from workers.pipeline.methods import describe_methods
from workers.pipeline.preparation import prepare_session
from workers.pipeline.provenance import describe_provenance
from workers.pipeline.steps import STEPS
from workers.preprocessing.session import CleanSession
from workers.protocols.protocol import Protocol
from workers.reading.limits import DEFAULT_LIMITS, Limits

FORMAT_VERSION = 1  # of results.json
_PREPARATION_SHARE = 0.25  # of the progress bar


@dataclass(frozen=True)
class SessionAnalysis:
    key: str
    document: dict[str, Any]  # results.json
    scalars: list[Scalar]
    arrays: dict[str, NDArray[Any]]
    flagged: bool  # too many bad channels: out of cohort results until staff decide
    simulated: bool
    variant: str  # as in "without ICA", when a part of the preprocessing could not run


def analyse_session(
    runs: Sequence[RunInput],
    protocol: Protocol,
    *,
    cache: StepCache | None = None,
    progress: Progress = no_progress,
    limits: Limits = DEFAULT_LIMITS,
) -> SessionAnalysis:
    """Run each step of the protocol that the cache does not hold.

    What the data cannot give is left out with an issue. Refuses only if no run can be used.
    """
    runs = _in_order(runs)
    keys = step_keys(runs, protocol)
    sections = protocol.analysis.steps()
    prepare = once(
        lambda: prepare_session(runs, protocol, limits, part_of(progress, 0, _PREPARATION_SHARE))
    )

    def run_step(name: str, start: float, stop: float) -> StepOutput:
        session, _ = prepare()
        progress(start, STEPS[name].stage)
        try:
            return STEPS[name].run(session, sections[name], part_of(progress, start, stop))
        except Refusal as refusal:
            return StepOutput(issues=[Issue(refusal.code, refusal.message)])

    # More threads would be no faster on matrices this small, and would change the rounding.
    with threadpool_limits(1):
        outputs = {"preprocessing": _cached(cache, keys["preprocessing"], lambda: prepare()[1])}
        start, total = _PREPARATION_SHARE, sum(STEPS[name].cost for name in sections)
        for name in sections:
            stop = min(1.0, start + (1 - _PREPARATION_SHARE) * STEPS[name].cost / total)
            outputs[name] = _cached(cache, keys[name], partial(run_step, name, start, stop))
            start = stop

    document = _write_document(runs, protocol, outputs)
    progress(1.0, "Done")
    return SessionAnalysis(
        document["key"],
        document,
        [scalar for output in outputs.values() for scalar in output.scalars],
        {name: array for output in outputs.values() for name, array in output.arrays.items()},
        document["flagged"],
        document["simulated"],
        document["variant"],
    )


def load_session(
    runs: Sequence[RunInput], protocol: Protocol, *, limits: Limits = DEFAULT_LIMITS
) -> CleanSession:
    """The cleaned runs and their trials, exactly as the steps get them."""
    return prepare_session(_in_order(runs), protocol, limits, no_progress)[0]


def permute_session(
    runs: Sequence[RunInput],
    protocol: Protocol,
    contrast: str,
    *,
    n_permutations: int = 200,
    progress: Progress = no_progress,
    limits: Limits = DEFAULT_LIMITS,
) -> StepOutput:
    """The permutation test of one contrast's whole search. Its summary is strict JSON."""
    search = protocol.analysis.fbcsp
    if search is None or contrast not in (*search.contrasts, *search.multiclass):
        raise Refusal("unknown-contrast", f"The protocol does not decode {contrast}.")
    from workers.decoding.permutation import permutation_test

    with threadpool_limits(1):
        session = load_session(runs, protocol, limits=limits)
        output = permutation_test(session, search, contrast, n_permutations, progress)
    return replace(output, summary=as_json(output.summary))


def _in_order(runs: Sequence[RunInput]) -> list[RunInput]:
    numbers = {run.number for run in runs}
    if not runs:
        raise Refusal("no-runs", "The session has no runs. Add at least one recording.")
    if len(numbers) < len(runs) or min(numbers) < 1:
        raise Refusal("run-numbers", "Each run of a session needs a number of its own, from 1.")
    return sorted((run.hashed() for run in runs), key=lambda run: run.number)


def _cached(cache: StepCache | None, key: str, make: Callable[[], StepOutput]) -> StepOutput:
    """A fresh output is packed and unpacked too, so that it equals a stored one in every way."""
    stored = cache.get(key) if cache is not None else None
    if stored is not None and (output := unpack_output(stored)):
        return output
    packed = pack_output(make())
    if cache is not None:
        cache.put(key, packed)
    output = unpack_output(packed)
    assert output is not None
    return output


def _write_document(
    runs: Sequence[RunInput], protocol: Protocol, outputs: dict[str, StepOutput]
) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "key": result_key(runs, protocol),
        "protocol": {"name": protocol.name, "title": protocol.title or protocol.name},
        "classes": {c.id: c.label or c.id for c in protocol.classes if c.role != "ignored"},
    }
    for output in outputs.values():
        _merge(document, output.summary)

    issues = []
    for run, described in zip(runs, document["runs"], strict=True):
        described["name"] = run.name
        title = f"Run {run.number}"
        title += "" if run.name == title else f" ({run.name})"
        for issue in described.pop("issues"):
            message = f"{title}: {issue['message']}"
            issues.append(issue | {"message": message, "step": "reading", "run": run.number})
    for step, output in outputs.items():
        issues += [asdict(issue) | {"step": step} for issue in dict.fromkeys(output.issues)]
    document["issues"] = issues
    given = [step for step, output in outputs.items() if any(output.summary.values())]
    document["methods"] = describe_methods(protocol, document, given)
    document["provenance"] = describe_provenance(runs, protocol)
    plain: dict[str, Any] = as_json(document)
    return plain


def _merge(into: dict[str, Any], summary: dict[str, Any]) -> None:
    for key, value in summary.items():
        if isinstance(value, dict) and isinstance(into.get(key), dict):
            _merge(into[key], value)
        else:
            into[key] = value

"""The channels and classes that a spectral step asks for, among those a session has."""

from collections.abc import Callable, Iterator, Sequence

from workers.issues import Issue, Refusal
from workers.outputs import StepOutput
from workers.preprocessing.epochs import trials_of
from workers.preprocessing.session import CleanSession, Trial
from workers.spectral.power import ClassEpochs


def pick_channels(
    session: CleanSession, wanted: Sequence[str], subject: str, issues: list[Issue]
) -> list[int]:
    """The rows of the wanted channels. Each one missing or interpolated is noted in `issues`."""
    present = [name for name in wanted if name in session.channels]
    if not present:
        raise Refusal(
            "missing-channels",
            f"{subject} is left out: this montage lacks {', '.join(wanted)}.",
        )
    if absent := [name for name in wanted if name not in present]:
        message = f"{subject} uses {', '.join(present)}: this montage lacks {', '.join(absent)}."
        issues.append(Issue("missing-channels", message))
    if made := [name for name in present if name in session.interpolated]:
        message = f"{subject} uses {', '.join(made)} as interpolated from other channels."
        issues.append(Issue("interpolated-channel", message, "note"))
    return [session.channels.index(name) for name in present]


def pick_measured(
    session: CleanSession, wanted: Sequence[str], subject: str, issues: list[Issue]
) -> list[int]:
    """For absolute power, which a spline can multiply at the edge of a small cap."""
    made = [name for name in wanted if name in session.interpolated]
    measured = [name for name in wanted if name not in made]
    if not made or not set(measured) & set(session.channels):
        return pick_channels(session, wanted, subject, issues)
    message = f"{subject} leaves out {', '.join(made)}: interpolated power cannot be trusted."
    issues.append(Issue("interpolated-channel", message, "note"))
    return pick_channels(session, measured, subject, issues)


def each_task(
    session: CleanSession, cut: Callable[[str, list[Trial]], ClassEpochs], output: StepOutput
) -> Iterator[tuple[str, ClassEpochs]]:
    """The task classes that can be cut; the others become issues. Rest has no baseline."""
    for task in (each.id for each in session.classes if each.role == "task"):
        try:
            epochs = cut(task, trials_of(session, [task]))
        except Refusal as refusal:
            output.issues.append(Issue(refusal.code, refusal.message))
        else:
            output.issues += epochs.issues
            yield task, epochs

"""The channels of a session: which are used, which interpolated, and which left out."""

from collections.abc import Sequence
from dataclasses import dataclass

from workers.issues import Issue, Refusal
from workers.preprocessing.screening import ScreenedRun
from workers.protocols.preprocessing import BadChannels
from workers.scalp import sphere_position

_FEWEST_FOR_SPLINES = 4


@dataclass(frozen=True)
class Montage:
    channels: tuple[str, ...]  # those analysed: the good and the interpolated
    good: tuple[str, ...]
    bad: dict[str, list[str]]  # with the reasons
    limit: int
    flagged: bool
    issues: tuple[Issue, ...]

    @property
    def interpolated(self) -> tuple[str, ...]:
        return tuple(name for name in self.channels if name in self.bad)


def choose_montage(runs: Sequence[ScreenedRun], limits: BadChannels) -> Montage:
    """A channel that is bad in one run is bad in all: their trials must span the same space."""
    everywhere = set.intersection(*(set(run.recording.channels) for run in runs))
    shared = [name for name in runs[0].recording.channels if name in everywhere]
    issues = []
    if partial := sorted({name for run in runs for name in run.recording.channels} - everywhere):
        message = f"Left out because not every run has them: {', '.join(partial)}."
        issues.append(Issue("channels-differ", message))

    bad: dict[str, list[str]] = {name: [] for name in shared}
    for run in sorted(runs, key=lambda run: run.number):
        prefix = f"Run {run.number}: " if len(runs) > 1 else ""
        for channel in run.channels:
            if channel.bad and channel.name in bad:
                bad[channel.name] += [prefix + reason for reason in channel.explain()]
    bad = {name: reasons for name, reasons in bad.items() if reasons}
    good = tuple(name for name in shared if name not in bad)
    if not good:
        raise Refusal(
            "no-good-channels",
            "No channel is good in every run. Exclude the worst run, or analyse the runs apart.",
        )

    limit = limits.limit_for(len(shared))
    flagged = len(bad) > limit
    can_interpolate = not flagged and sum(map(_is_placed, good)) >= _FEWEST_FOR_SPLINES
    channels = tuple(n for n in shared if n in good or (can_interpolate and _is_placed(n)))
    if flagged:
        message = (
            f"{len(bad)} of {len(shared)} channels are bad ({', '.join(bad)}), and at most {limit} "
            "may be interpolated. They were left out, and the session is flagged: it stays out of "
            "cohort results until staff decide."
        )
        issues.append(Issue("too-many-bad-channels", message))
    else:
        for name, reasons in bad.items():
            fate = "was interpolated" if name in channels else "was left out"
            issues.append(Issue("bad-channel", f"{name} is bad and {fate}. {reasons[0]}"))
    return Montage(channels, good, bad, limit, flagged, tuple(issues))


def _is_placed(name: str) -> bool:
    return sphere_position(name) is not None

"""Judging a stream's timeline: the rate to analyse at, and what to tell people."""

from workers.issues import Issue
from workers.reading.recording import Gap
from workers.reading.streams import Stream
from workers.reading.timeline import Timeline
from workers.reading.wording import counted, duration_text

_NEGLIGIBLE_RATE_ERROR = 0.003  # 12 ms over a 4 s trial; amplifiers' crystals stay within it
_LARGEST_RATE_ERROR = 0.05
_NOTABLE_JITTER_S = 0.02
_LONGEST_SETBACK_S = 10.0


def judge_timing(stream: Stream, timeline: Timeline) -> tuple[float, list[Gap], list[Issue]]:
    sfreq, issues = _rate(stream, timeline)
    gaps = list(timeline.gaps)
    if gaps:
        longest = max(gaps, key=lambda gap: gap.lost_s)
        message = (
            f"{duration_text(sum(gap.lost_s for gap in gaps))} of signal was lost in "
            f"{counted(len(gaps), 'gap')}; the longest is {duration_text(longest.lost_s)}, "
            f"{longest.sample / sfreq:.0f} s into the stored signal. Cues were placed by their "
            "timestamps."
        )
        issues.append(Issue("gaps", message))
    if timeline.scattered_loss_s:
        message = (
            f"About {duration_text(timeline.scattered_loss_s)} of signal was lost in pieces too "
            "small to locate among the scatter of the timestamps. Cues allow for it."
        )
        issues.append(Issue("scattered-loss", message))
    if timeline.jitter_s > _NOTABLE_JITTER_S:
        message = (
            f"Samples arrived in bursts, up to {duration_text(timeline.jitter_s)} late. Cues "
            "follow the earliest arrivals, and their timing is uncertain by up to that much."
        )
        issues.append(Issue("timing-uncertain", message, "note"))
    if timeline.wild_stamps:
        message = (
            f"Replaced {counted(timeline.wild_stamps, 'wild timestamp')} from their neighbours."
        )
        issues.append(Issue("timestamps-repaired", message))
    if timeline.setbacks:
        gaps += [Gap(sample, 0.0, seconds) for sample, seconds in timeline.setbacks]
        longest_s = max(seconds for _, seconds in timeline.setbacks)
        message = (
            f"The EEG's timestamps jump back by up to {duration_text(longest_s)}, and no clock "
            "offset explains it. Cues that near a jump cannot be placed."
        )
        severe = longest_s > _LONGEST_SETBACK_S
        issues.append(Issue("clock-jump", message, "error" if severe else "warning"))
    if stream.breaks:
        gaps += [Gap(sample, 0.0) for sample in stream.breaks]
        message = (
            f"The recording was paused or cut in {counted(len(stream.breaks), 'place')}. Each "
            "counts as a gap of unknown length."
        )
        issues.append(Issue("paused", message))
    return sfreq, gaps, issues


def _rate(stream: Stream, timeline: Timeline) -> tuple[float, list[Issue]]:
    measured = float(f"{timeline.rate:.4g}")
    if not stream.sfreq:
        message = f"The EEG declares no sampling rate. Its timestamps give {measured:g} Hz."
        return measured, [Issue("rate-adjusted", message)]
    error = abs(timeline.rate / stream.sfreq - 1)
    if error <= _NEGLIGIBLE_RATE_ERROR:
        return stream.sfreq, []
    if error <= _LARGEST_RATE_ERROR:
        message = (
            f"The EEG declares {stream.sfreq:g} Hz, but its timestamps give {measured:g} Hz, which "
            "is used. A slightly wrong clock or a slight, steady loss of samples does this."
        )
        return measured, [Issue("rate-adjusted", message)]
    span_s = timeline.times[-1] - timeline.times[0] - sum(gap.lost_s for gap in timeline.gaps)
    overall = (len(timeline.times) - 1) / span_s if span_s > 0 else timeline.rate
    message = (
        f"The EEG declares {stream.sfreq:g} Hz, but samples arrived at {overall:.1f} Hz. Samples "
        "were lost throughout, or the streaming program declares the wrong rate; the file cannot "
        "show which. Mend the connection or the setting, and record the run again."
    )
    return stream.sfreq, [Issue("rate-mismatch", message, "error")]

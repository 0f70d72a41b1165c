"""Parameters for finding trials and cleaning the signal."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from workers.protocols.design import Marker, Section

Duration = Annotated[float, Field(gt=0, le=60)]
ComponentLabel = Literal["eye", "muscle", "heart", "line noise", "channel noise"]


class TrialTiming(Section):
    """Where a trial lies around time zero, the start of its task."""

    duration_s: Duration = Field(3.0, description="How long the task lasts, in seconds.")
    run_durations_s: tuple[Duration, ...] = Field(
        (), description="The task's length in run 1, 2 and so on, where runs differ."
    )
    before_s: float = Field(
        0.75, ge=0, le=30, description="Seconds before time zero that must be free of gaps too."
    )
    start_markers: tuple[Marker, ...] = Field(
        (), description="Markers of a trial's start. Rest is taken from there unless it is cued."
    )
    end_markers: tuple[Marker, ...] = Field(
        (), description="Markers of a task's end, for trials that can end early."
    )
    invalid_markers: tuple[Marker, ...] = Field(
        (), description="Markers that void the trial in which they fall."
    )
    rest_duration_s: Duration = Field(
        2.0, description="Length of the rest that follows a trial's start, in seconds."
    )
    max_gap_s: float = Field(
        0.05, ge=0, le=0.5, description="Gaps up to this long are bridged; longer ones cost trials."
    )
    max_amplitude_uv: float | None = Field(
        None, gt=0, description="Drop trials whose cleaned peak-to-peak amplitude exceeds this."
    )
    max_amplitude_ratio: float | None = Field(
        8.0,
        gt=1,
        description="Drop trials over 500 µV that are also this many times the run's median trial.",
    )

    def duration_in(self, run: int) -> float:
        listed = 1 <= run <= len(self.run_durations_s)
        return self.run_durations_s[run - 1] if listed else self.duration_s


class BadChannels(Section):
    """When a channel counts as bad, and how many bad ones a session may have."""

    flat_uv: float = Field(
        0.1, gt=0, description="A channel that varies by less than this many microvolts is flat."
    )
    max_dead_share: float = Field(
        0.1, gt=0, le=1, description="Share of a run for which a channel may be flat or railed."
    )
    outlier_z: float = Field(
        5.0, ge=2, description="Robust z-score beyond which amplitude or mains is an outlier."
    )
    outlier_ratio: float = Field(
        4.0, ge=1, description="An outlier is also at least this many times the median channel."
    )
    min_correlation: float = Field(
        0.1,
        ge=0,
        lt=1,
        description="From 16 channels up: the least that a channel must correlate with another.",
    )
    limit: int = Field(
        2, ge=0, description="Bad channels that may be interpolated before a session is flagged."
    )
    limit_share: float = Field(
        0.25, ge=0, le=0.5, description="The limit as a share of the channels, where that is more."
    )

    def limit_for(self, n_channels: int) -> int:
        """Most channels must be good, however small the cap."""
        return min(max(self.limit, int(self.limit_share * n_channels)), (n_channels - 1) // 2)


class Asr(Section):
    """Artefact subspace reconstruction, which repairs short, large bursts."""

    cutoff: float = Field(
        20.0, ge=3, le=200, description="Standard deviations above clean data that make a burst."
    )
    min_channels: int = Field(8, ge=4, description="With fewer good channels, ASR is left out.")


class Ica(Section):
    """Independent component analysis, with components labelled by ICLabel."""

    remove: tuple[ComponentLabel, ...] = Field(
        ("eye", "muscle"), min_length=1, description="The kinds of component to remove."
    )
    min_probability: float = Field(
        0.9, ge=0.5, le=1, description="How sure ICLabel must be before a component is removed."
    )
    min_channels: int = Field(16, ge=16, description="With fewer good channels, ICA is left out.")
    max_components: int = Field(
        32, ge=8, le=256, description="The most components to fit; the rest of the signal is kept."
    )
    seed: int = Field(0, ge=0, lt=2**32, description="Seed of the decomposition.")


class Preprocessing(Section):
    """From the recorded signal to the one that is analysed."""

    mains: Literal["notch", "spectrum_fit", "none"] = Field(
        "notch", description="How mains is removed: FIR notch, multitaper regression, or not."
    )
    sfreq: float = Field(115.0, ge=50, le=2000, description="Sampling rate of the analysis, in Hz.")
    highpass_hz: float = Field(1.0, ge=0.1, description="Lower edge of the pass band.")
    lowpass_hz: float | None = Field(
        35.0, gt=0, description="Upper edge of the pass band; without one, half the sampling rate."
    )
    bad_channels: BadChannels = Field(BadChannels(), description="The search for bad channels.")
    reference: Literal["average", "recorded"] = Field(
        "average", description="The common average, or the reference of the recording."
    )
    asr: Asr | None = Field(None, description="Artefact subspace reconstruction.")
    ica: Ica | None = Field(None, description="Removal of artefact components.")

    @property
    def highest_hz(self) -> float:
        return self.lowpass_hz or self.sfreq / 2

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.lowpass_hz is not None and self.lowpass_hz >= self.sfreq / 2:
            raise ValueError(f"lowpass_hz: must be below {self.sfreq / 2:g} Hz, half of sfreq")
        if self.highpass_hz >= self.highest_hz:
            raise ValueError(f"highpass_hz: must be below {self.highest_hz:g} Hz")
        return self

"""Parameters of the spectral steps."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from workers.protocols.design import Identifier, Section, require_distinct
from workers.reading.electrodes import normalise_channel


def _check_rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError("give the lower value first, then the higher")
    return span


def _check_baseline(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] > 0:
        raise ValueError("a baseline must end at or before time zero")
    return span


def _normalise_channels(labels: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(normalise_channel(label) or label for label in labels)
    require_distinct("the channel", names)
    return names


_Hertz = Annotated[float, Field(gt=0, le=1000)]
_Seconds = Annotated[float, Field(ge=-30, le=60)]
Band = Annotated[tuple[_Hertz, _Hertz], AfterValidator(_check_rising)]
Span = Annotated[tuple[_Seconds, _Seconds], AfterValidator(_check_rising)]
Baseline = Annotated[Span, AfterValidator(_check_baseline)]
Channels = Annotated[tuple[str, ...], Field(min_length=1), AfterValidator(_normalise_channels)]

_ALPHA_AND_BETA = {"alpha": (8.0, 12.0), "beta": (13.0, 30.0)}


class PowerChange(Section):
    """Power during the task against power before it."""

    window_s: float = Field(
        0.5, ge=0.1, le=4, description="Length of the Hann window of each FFT, in seconds."
    )
    baseline_s: Baseline = Field(
        (-0.75, 0.0), description="The baseline. Only windows that lie wholly in it are used."
    )

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.baseline_s[1] - self.baseline_s[0] < self.window_s - 1e-9:
            raise ValueError(f"baseline_s: must be at least window_s ({self.window_s:g} s) long")
        return self


class Ersp(PowerChange):
    """Time-frequency maps of power change, and the ERD that is read from them."""

    channels: Channels = Field(
        ("C3", "Cz", "C4"), description="Channels with a map. ERD is given for every channel."
    )
    times_s: Span = Field((-0.5, 2.5), description="First and last time of the map, in seconds.")
    n_times: int = Field(200, ge=10, le=1000, description="Number of times in the map.")
    frequencies_hz: Band = Field((5.0, 30.0), description="Lowest and highest frequency.")
    frequency_step_hz: float = Field(1.0, ge=0.25, le=5, description="Spacing of frequencies.")
    alpha: float = Field(0.05, gt=0, le=0.5, description="Level of the two-tailed test.")
    correction: Literal["none", "fdr"] = Field(
        "none", description="With fdr, each map's mask controls the false discovery rate."
    )
    n_resamples: int = Field(1000, ge=100, le=20_000, description="Resamples of the trials.")
    seed: int = Field(0, ge=0, lt=2**32, description="Seed of the resampling.")
    erd_span_s: Span = Field((0.5, 2.5), description="Times over which ERD is averaged.")
    erd_bands_hz: dict[Identifier, Band] = Field(
        _ALPHA_AND_BETA, min_length=1, description="Named bands in which ERD is given."
    )

    @model_validator(mode="after")
    def _check_erd_lies_in_map(self) -> Self:
        if self.erd_span_s[0] < self.times_s[0] or self.erd_span_s[1] > self.times_s[1]:
            raise ValueError("erd_span_s: must lie within times_s")
        for name, (low, high) in self.erd_bands_hz.items():
            if low < self.frequencies_hz[0] or high > self.frequencies_hz[1]:
                raise ValueError(f"erd_bands_hz.{name}: must lie within frequencies_hz")
            if high - low < self.frequency_step_hz:
                raise ValueError(f"erd_bands_hz.{name}: must be at least frequency_step_hz wide")
        return self


class Spectra(PowerChange):
    """Power change over frequency, compared between classes."""

    channels: Channels = Field(("C3", "Cz", "C4"), description="Channels with a spectrum.")
    span_s: Span = Field((0.5, 2.5), description="Times over which power is averaged.")
    frequencies_hz: Band = Field((5.0, 30.0), description="Lowest and highest frequency.")
    frequency_step_hz: float = Field(1.0, ge=0.25, le=5, description="Spacing of frequencies.")
    comparisons: tuple[tuple[Identifier, Identifier], ...] = Field(
        (), description="Pairs of classes whose trials are compared by rank-sum tests."
    )
    alpha: float = Field(0.05, gt=0, le=0.5, description="Level at which a frequency is shaded.")


class ThetaOverAlpha(Section):
    theta_hz: Band = Field((4.0, 8.0), description="The theta band.")
    alpha_hz: Band = Field((8.0, 12.0), description="The alpha band.")


class TaskLoadIndex(ThetaOverAlpha):
    """Frontal theta power over parietal alpha power, for each class."""

    theta_channels: Channels = Field(("F3", "Fz", "F4"), description="Where theta is measured.")
    alpha_channels: Channels = Field(("P3", "P4", "Cz"), description="Where alpha is measured.")


class FatigueIndex(ThetaOverAlpha):
    """Theta power over alpha power in the later half of each run's trials."""

    channels: Channels | None = Field(None, description="Where both are measured; all if empty.")


class Merd(PowerChange):
    """Mean ERD opposite and beside the moving hand, and the lateralisation index."""

    baseline_s: Baseline = Field(
        (-4.0, 0.0), description="The baseline. Only windows that lie wholly in it are used."
    )
    start_s: float = Field(1.0, ge=0, description="ERD is averaged from here to the trial's end.")
    bands_hz: dict[Identifier, Band] = Field(
        _ALPHA_AND_BETA, min_length=1, description="Named bands in which mean ERD is given."
    )
    left_hemisphere: Channels = Field(("C3",), description="Channels over the left hemisphere.")
    right_hemisphere: Channels = Field(("C4",), description="Channels over the right hemisphere.")
    reference_condition: Identifier | None = Field(
        None, description="The dashboard gives mean ERD as a percentage of this condition's."
    )


class GroupErd(PowerChange):
    """ERD in dB over a group of electrodes for each class, run by run."""

    band_hz: Band = Field((8.0, 30.0), description="The band.")
    groups: dict[Identifier, Channels] = Field(
        min_length=1, description="For each class, the channels over which ERD is averaged."
    )

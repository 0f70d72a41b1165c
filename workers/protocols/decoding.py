"""Parameters of the decoding steps."""

from typing import Annotated, Literal, Self, TypeVar, get_args

from pydantic import AfterValidator, Field, model_validator

from workers.protocols.design import Section, require_distinct
from workers.protocols.spectral import Band, Span

_Item = TypeVar("_Item")


def classes_of(contrast: str) -> tuple[str, ...]:
    """The class ids in a contrast's name: ("LH", "RH") for "LH-RH"."""
    return tuple(contrast.split("-"))


def _check_classes(contrast: str, several: bool) -> str:
    classes = classes_of(contrast)
    if not all(classes) or len(classes) < 2 or (len(classes) > 2) != several:
        wanted = "three or more class ids" if several else "two class ids"
        example = "LH-RH-TH" if several else "LH-RH"
        raise ValueError(f"give {wanted} joined by hyphens, such as {example}")
    require_distinct("the class", classes)
    return contrast


def _check_distinct(values: tuple[_Item, ...]) -> tuple[_Item, ...]:
    require_distinct("the value", values)
    return values


def _in_rising_order(values: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(_check_distinct(values)))


def _check_within_task(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] < 0 or span[1] - span[0] < 0.25:
        raise ValueError("must start at or after time zero and last at least 0.25 s")
    return span


GridClassifier = Literal["SVM", "KNN", "LDA"]
BaselineMethod = Literal["csp-lda", "tangent-space"]
ComparedClassifier = Literal["LDA", "SVC", "MLP", "KNN", "GNB", "RF", "AdaBoost"]

_Name = Annotated[str, Field(max_length=250)]
_Contrast = Annotated[_Name, AfterValidator(lambda name: _check_classes(name, several=False))]
_Multiclass = Annotated[_Name, AfterValidator(lambda name: _check_classes(name, several=True))]
_TaskSpan = Annotated[Span, AfterValidator(_check_within_task)]
_Distinct = AfterValidator(_check_distinct)
_Rising = AfterValidator(_in_rising_order)
_Seed = Annotated[int, Field(ge=0, lt=2**32)]
_RunNumber = Annotated[int, Field(ge=1, le=50)]


class Baselines(Section):
    """Two standard decoders, judged on the outer folds of the nested search."""

    methods: Annotated[tuple[BaselineMethod, ...], _Distinct] = Field(
        get_args(BaselineMethod), description="The baselines to run."
    )
    band_hz: Band = Field((8.0, 30.0), description="The band.")
    span_s: _TaskSpan = Field((0.5, 3.0), description="The part of a trial that is decoded.")
    rest_span_s: _TaskSpan = Field(
        (0.5, 2.0), description="The part that is decoded, in every class, when one class is rest."
    )


class Fbcsp(Section):
    """Filter-bank CSP, searched over windows, feature counts and classifiers."""

    contrasts: Annotated[tuple[_Contrast, ...], _Distinct] = Field(
        min_length=1, max_length=32, description="Pairs of classes to tell apart, such as LH-RH."
    )
    multiclass: Annotated[tuple[_Multiclass, ...], _Distinct] = Field(
        (), max_length=4, description="Problems of three or more classes, such as LH-RH-TH."
    )
    bands_hz: Annotated[tuple[Band, ...], _Distinct] = Field(
        ((8.0, 12.0), (12.0, 16.0), (16.0, 24.0), (24.0, 30.0), (12.0, 30.0)),
        min_length=1,
        max_length=16,
        description="The filter bank.",
    )
    windows_ms: Annotated[tuple[Annotated[int, Field(ge=50, le=60_000)], ...], _Rising] = Field(
        (100, 200, 400, 600, 800, 1000, 2000),
        min_length=1,
        max_length=16,
        description="Lengths of the windows, which start at time zero.",
    )
    filter_pairs: int = Field(
        3, ge=1, le=8, description="CSP filters kept from each end, in each band."
    )
    shrinkage: Annotated[float, Field(ge=0, lt=1)] | None = Field(
        None,
        description="Shrinkage of the class covariances. If empty, it is estimated, and only "
        "where channels are many for the samples.",
    )
    feature_counts: Annotated[tuple[Annotated[int, Field(ge=1, le=256)], ...], _Rising] = Field(
        (6, 9, 12, 15, 18, 21, 24, 27, 30),
        min_length=1,
        max_length=32,
        description="How many of the features that mRMR ranks first are kept.",
    )
    classifiers: Annotated[tuple[GridClassifier, ...], _Distinct] = Field(
        get_args(GridClassifier), min_length=1, description="The classifiers. The first wins a tie."
    )
    svm_c: float = Field(100.0, ge=0.001, le=10_000, description="The linear SVM's penalty, C.")
    neighbours: int = Field(5, ge=1, le=25, description="Neighbours that vote in KNN.")
    folds: int = Field(10, ge=2, le=20, description="Folds of the stratified cross-validation.")
    repeats: int = Field(10, ge=1, le=100, description="Repeats of the cross-validation.")
    nested_repeats: int = Field(
        2, ge=1, le=100, description="How many of the repeats serve as the nested outer folds."
    )
    inner_folds: int = Field(5, ge=2, le=20, description="Folds of the run that picks a cell.")
    min_trials: int = Field(
        6, ge=5, description="With fewer trials in a class, a contrast is left out."
    )
    baselines: Baselines = Field(Baselines(), description="Standard decoders to compare with.")
    across_runs: bool = Field(True, description="Also test on each run after training on the rest.")
    seed: _Seed = Field(0, description="Seed of the folds, the draw of rest and the permutations.")

    @property
    def class_ids(self) -> set[str]:
        return {task for name in (*self.contrasts, *self.multiclass) for task in classes_of(name)}

    @property
    def all_bands_hz(self) -> tuple[tuple[float, float], ...]:
        return (*self.bands_hz, self.baselines.band_hz) if self.baselines.methods else self.bands_hz

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.nested_repeats > self.repeats:
            raise ValueError(f"nested_repeats: must be at most repeats ({self.repeats})")
        available = 2 * self.filter_pairs * len(self.bands_hz)
        if self.feature_counts[-1] > available:
            raise ValueError(
                f"feature_counts: {len(self.bands_hz)} bands with {self.filter_pairs} filter pairs "
                f"give {available} features, so no count can be higher"
            )
        return self


class _OneContrast(Section):
    contrast: _Contrast = Field(description="The two classes to tell apart, such as LH-RH.")
    band_hz: Band = Field((8.0, 30.0), description="The band in which CSP is fitted.")
    seed: _Seed = Field(0, description="Seed of everything that is drawn at random.")

    @property
    def class_ids(self) -> set[str]:
        return set(classes_of(self.contrast))

    @property
    def all_bands_hz(self) -> tuple[tuple[float, float], ...]:
        return (self.band_hz,)


class ClassifierComparison(_OneContrast):
    """Several classifiers on the same CSP features, each tuned inside the training trials."""

    span_s: _TaskSpan = Field(
        (0.5, 5.0), description="The part of a trial that is decoded, as far as trials last."
    )
    filter_pairs: int = Field(2, ge=1, le=8, description="CSP filters kept from each end.")
    classifiers: Annotated[tuple[ComparedClassifier, ...], _Distinct] = Field(
        get_args(ComparedClassifier),
        min_length=1,
        description="The classifiers. GNB is Gaussian naive Bayes, and RF a random forest.",
    )
    splits: int = Field(10, ge=1, le=100, description="Shuffled, stratified splits.")
    test_share: float = Field(0.2, ge=0.1, le=0.5, description="Share of trials held out.")
    inner_folds: int = Field(3, ge=3, le=10, description="Folds of each grid search.")
    min_trials: int = Field(6, ge=6, description="With fewer trials in a class, it is left out.")


class Retraining(Section):
    """Which earlier runs train the decoder that a run is played through."""

    run: _RunNumber = Field(description="The run that is decoded.")
    train_on: Annotated[tuple[_RunNumber, ...], _Rising] = Field(
        min_length=1, description="The earlier runs that the decoder is trained on."
    )

    @model_validator(mode="after")
    def _check_causal(self) -> Self:
        if self.train_on[-1] >= self.run:
            raise ValueError(f"train_on: only runs before run {self.run} can train its decoder")
        return self


class OnlineReplay(_OneContrast):
    """An online decoder, replayed causally on the recorded signal."""

    schedule: tuple[Retraining, ...] = Field(
        (), description="The retraining schedule. If empty, each run is trained on the one before."
    )
    filter_order: int = Field(5, ge=1, le=10, description="Order of the Butterworth filter.")
    filter_pairs: int = Field(3, ge=1, le=8, description="CSP filters for each class.")
    window_s: float = Field(1.0, ge=0.25, le=10, description="Length of a window, in seconds.")
    step_s: float = Field(0.0625, ge=0.01, le=10, description="Seconds between decisions.")
    power_bands_hz: Annotated[tuple[Band, ...], _Distinct] = Field(
        ((8.0, 12.0), (12.0, 16.0), (16.0, 20.0), (20.0, 30.0)),
        min_length=1,
        max_length=16,
        description="Bands whose log power makes the features.",
    )
    folds: int = Field(5, ge=2, le=20, description="Folds, of whole trials, within a run.")
    min_trials: int = Field(
        5, ge=3, description="The fewest trials of a class that a decoder is trained on."
    )

    @model_validator(mode="after")
    def _check_schedule_and_bands(self) -> Self:
        require_distinct("schedule: run", (entry.run for entry in self.schedule))
        for low, high in self.power_bands_hz:
            if low < self.band_hz[0] or high > self.band_hz[1]:
                raise ValueError(f"power_bands_hz: {low:g}-{high:g} Hz must lie within band_hz")
            if (high - low) * self.window_s < 1:
                raise ValueError(
                    f"power_bands_hz: {low:g}-{high:g} Hz is narrower than a window of "
                    f"{self.window_s:g} s can resolve; widen it or lengthen window_s"
                )
        return self

"""What every table, column, measure, score and item of an export means."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from backend.models import Edition
from questionnaires.instrument import Instrument
from questionnaires.parts import say
from questionnaires.scales import Choice, Numeric

_MEASURE = "condition measure contrast task channel band method run value"
_SCORE = "instrument version when condition score value category"

# Each table's meaning and its columns, which are between `participant` and `simulated`.
TABLES = {
    "participants": (
        "Everyone who is enrolled and has not withdrawn.",
        "code site cohort consented shares_data bids_id",
    ),
    "sessions": (
        "One row for each participant and condition, whether or not the session was held.",
        "condition position day runs status result parameters variant",
    ),
    "primary_outcome": (
        "The values that the primary test compares. The test takes those who have both levels.",
        "site level value",
    ),
    "measures": ("The EEG measures of the sessions that the dashboard counts.", _MEASURE),
    "scores": ("The questionnaires' scores that the dashboard counts.", _SCORE),
    "answers": (
        "Every submitted answer but free text, as last corrected; a row for each ticked box.",
        "instrument version when condition item value choice language source counted",
    ),
    "measures_left_out": (
        "The measures of all other sessions; sessions.status says why.",
        _MEASURE,
    ),
    "scores_left_out": (
        "The scores of flagged and excluded sessions, and of forms no longer in the schedule.",
        _SCORE,
    ),
}

COLUMNS = {
    "participant": "The code, followed by the site in brackets where two sites use the same code.",
    "code": "The participant's code at their site.",
    "site": "The site's name.",
    "cohort": "The cohort's name.",
    "consented": "Whether a consent stands.",
    "shares_data": "Whether they agree to sharing, as of this export.",
    "bids_id": "Their label in EEG-BIDS exports, if they agree to sharing.",
    "condition": "The session's condition; empty for a form that is answered once.",
    "position": "The session's place in the order allocated to this participant, from 1.",
    "day": "Days since the participant's earliest session.",
    "runs": "The number of usable runs that staff did not exclude.",
    "status": "What became of the session.",
    "result": "The id of its result, by which the API gives its files' hashes and its versions.",
    "parameters": "A hash that is equal for results made with the same parameters.",
    "variant": "How the analysis departed from the protocol, as in “without ICA”.",
    "level": "The condition, or the run, as the protocol's primary outcome names it.",
    "measure": "Described in the rows of kind “measure”.",
    "contrast": "The classes that were told apart.",
    "task": "The class of trial.",
    "channel": "The electrode.",
    "band": "The frequency band.",
    "method": "The classifier, or the hemisphere.",
    "run": "The run's number; empty for a measure of the whole session.",
    "value": "The number, unrounded; empty where it is missing or is not a number.",
    "instrument": "The questionnaire.",
    "version": "The version of it that was answered.",
    "when": "When it was due in the protocol's schedule.",
    "score": "Described in the rows of kind “score”.",
    "category": "The score, where that is a category.",
    "item": "Described in the rows of kind “item”.",
    "choice": "The option that was chosen.",
    "language": "The language in which it was asked.",
    "source": "Whether the participant or staff entered it, or it was imported.",
    "counted": "Whether the form's scores are in the table scores.",
    "simulated": "Whether the row comes from simulated data.",
}

STATUSES = {
    "counted": "Its result is in the cohort's results",
    "flagged": "Too many bad channels, and staff have not included it",
    "excluded": "Excluded by staff",
    "set_aside": "Analysed in another way than the counted sessions",
    "without_result": "Not yet recorded or analysed",
}


@dataclass(frozen=True)
class Variable:
    name: str
    description: str
    unit: str = ""
    bounds: tuple[float, float] | None = None
    levels: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Questionnaire:
    """An edition of an instrument, without its free-text items."""

    title: str
    version: int
    items: list[Variable]
    scores: list[Variable]


def describe_edition(pk: int, *, own_wording: bool) -> Questionnaire:
    """A study's own wording may be licensed to it alone, and so can be left out."""
    edition = Edition.objects.get(pk=pk)
    instrument = edition.definition
    items = list(_items(instrument))
    if edition.wordings and not own_wording:
        items = [
            Variable(
                item.name,
                f"Item {item.name}, in wording of the study's own, which is not shared.",
                item.unit,
                item.bounds,
                {level: level for level in item.levels},
            )
            for item in items
        ]
    scores = [
        Variable(
            score.id,
            say(score.label, "en"),
            bounds=instrument.score_range(score.id),
            levels={level.id: level.id.replace("_", " ").capitalize() for level in score.levels},
        )
        for score in instrument.scores
    ]
    return Questionnaire(say(instrument.title, "en"), instrument.version, items, scores)


def _items(instrument: Instrument) -> Iterator[Variable]:
    for item in instrument.items.values():
        scale = instrument.scale_of(item.id)
        text = ": ".join(filter(None, (say(item.name, "en"), say(item.prompt, "en"))))
        if isinstance(scale, Numeric):
            anchors = {str(point): say(label, "en") for point, label in scale.labels.items()}
            yield Variable(item.id, text, say(scale.unit, "en"), (scale.min, scale.max), anchors)
        elif isinstance(scale, Choice):
            yield Variable(item.id, text, levels={o.id: say(o.label, "en") for o in scale.options})

"""Questionnaires as BIDS has them: a wide table for each form, and a few columns about people."""

from typing import Any

from backend.exports.codebook import Questionnaire, Variable
from backend.exports.details import FilledForm
from workers.exports.bids import Sheet
from workers.exports.tables import Cell

_OLDEST = 89  # BIDS caps age here, since a greater one singles a person out
_SEXES = {"female": "F", "male": "M", "other": "O"}
_HANDS = {"left": "L", "right": "R", "mixed": "A"}

PARTICIPANT_ID = {"participant_id": {"Description": "A random label, the same in every export."}}
PERSON_COLUMNS: dict[str, dict[str, Any]] = {
    "age": {"Description": f"Age when asked; {_OLDEST} stands for any greater.", "Units": "year"},
    "sex": {"Description": "Sex, as reported.", "Levels": {v: k for k, v in _SEXES.items()}},
    "handedness": {
        "Description": "From the handedness inventory.",
        "Levels": {v: k for k, v in _HANDS.items()},
    },
}


def describe_person(forms: list[FilledForm]) -> dict[str, Cell]:
    """The cells of PERSON_COLUMNS, each from the first form that has it."""
    answers = {k: v for form in reversed(forms) for k, v in _answers(form).items()}
    scores = {k: v for form in reversed(forms) for k, v in form.scores.items()}
    return {
        "age": answers["age"] if isinstance(answers.get("age"), int | float) else None,
        "sex": _SEXES.get(str(answers.get("sex"))),
        "handedness": _HANDS.get(str(scores.get("handedness"))),
    }


def add_form(
    sheets: dict[str, Sheet], subject: str, form: FilledForm, questionnaire: Questionnaire
) -> None:
    """Versions of an instrument can differ in their scales, so each has a sheet of its own."""
    name = f"{form.form.replace('.', '_')}_v{questionnaire.version}"
    about = {"Description": f"{questionnaire.title} ({form.form}, version {questionnaire.version})"}
    sheet = sheets.setdefault(
        name, Sheet(dict(PARTICIPANT_ID), about={"MeasurementToolMetadata": about})
    )
    row: dict[str, Cell] = {"participant_id": subject}
    for prefix, variables, values in (
        ("item", questionnaire.items, _answers(form)),
        ("score", questionnaire.scores, form.scores),
    ):
        for variable in variables:
            column = f"{prefix}_{variable.name}"
            sheet.columns.setdefault(column, _describe(variable))
            row[column] = values.get(variable.name)
    sheet.rows.append(row)


def _answers(form: FilledForm) -> dict[str, Cell]:
    cells: dict[str, Cell] = {
        item: ",".join(given) or "none" if isinstance(given, list) else given
        for item, given in form.answers.items()
    }
    if isinstance(age := cells.get("age"), int | float):
        cells["age"] = min(age, _OLDEST)
    return cells


def _describe(variable: Variable) -> dict[str, Any]:
    """Levels are given as words: to BIDS they would be the only values that a column can hold."""
    words = [variable.description]
    if variable.bounds:
        words.append("From {:g} to {:g}.".format(*variable.bounds))
    if variable.levels:
        words.append(f"({'; '.join(f'{key}: {label}' for key, label in variable.levels.items())})")
    return {"Description": " ".join(words)} | ({"Units": variable.unit} if variable.unit else {})

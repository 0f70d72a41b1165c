"""What every part of an instrument's definition shares: identifiers, texts and strictness."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

LANGUAGE_PATTERN = r"^[a-z]{2,3}(-[a-z0-9]{2,8})?$"


def _by_language(text: Any) -> Any:
    if isinstance(text, dict):
        return {str(code).lower().replace("_", "-"): words for code, words in text.items()}
    return {"en": text} if isinstance(text, str) else text


Identifier = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_]*$", max_length=64)]
Text = Annotated[
    dict[
        Annotated[str, Field(pattern=LANGUAGE_PATTERN)],
        Annotated[str, Field(min_length=1, max_length=5000)],
    ],
    BeforeValidator(_by_language),
]
RequiredText = Annotated[Text, Field(min_length=1)]

Answer = str | int | float | list[str]
Answers = dict[str, Answer]


class Part(BaseModel):
    """A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def best_language(text: dict[str, str], language: str) -> str:
    """The language asked for, else another region's form of it, else English, else any."""
    relatives = [code for code in text if code.split("-")[0] == language.split("-")[0]]
    return next((code for code in (language, *relatives, "en", *text) if code in text), language)


def say(text: dict[str, str], language: str) -> str:
    return text.get(best_language(text, language), "")

"""How the pipeline tells people what it repaired, left out or refused."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["note", "warning", "error"]


@dataclass(frozen=True)
class Issue:
    """Something a reader of the result should know. Scripts match on `code`."""

    code: str
    message: str
    severity: Severity = "warning"


class Refusal(Exception):
    """Input that cannot be used. The message names the cause and the cure."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message

    def as_issue(self) -> Issue:
        return Issue(self.code, self.message, "error")

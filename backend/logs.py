"""Logs: one JSON object a line on standard error, without personal data.

Addresses hold link tokens, and the text of an error or a warning may quote an answer or a file's
name. So a request is logged by its route's pattern, and an error by its type and its place in the
code. At the DEBUG level, which is not for real data, the text is added.
"""

import json
import logging
import threading
import traceback
from datetime import UTC, datetime
from typing import Any

_OURS = ("backend", "frontend", "workers", "questionnaires")
_FIELDS = ("method", "route", "status", "ms", "job", "kind", "attempt", "code")


class JsonLines(logging.Formatter):
    def __init__(self, with_texts: bool = False) -> None:
        super().__init__()
        self.with_texts = with_texts

    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": self._message(record),
        }
        entry |= {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        if match := getattr(getattr(record, "request", None), "resolver_match", None):
            entry["route"] = f"/{match.route}"
        if record.exc_info and (error := record.exc_info[1]):
            entry["errors"] = self._chain(error)
        return json.dumps(entry, default=str)

    def _message(self, record: logging.LogRecord) -> str:
        if self.with_texts or record.name.startswith(_OURS):
            return record.getMessage()
        if record.name == "django.request":
            return "A request failed"
        if record.name.startswith("django.security"):
            return "A request was refused"
        if record.name.startswith(("uvicorn", "celery", "kombu", "psycopg")):
            return str(record.msg).strip().partition("\n")[0]  # their words without their values
        return f"Text withheld, from {record.module}:{record.lineno}"

    def _chain(self, error: BaseException | None) -> list[dict[str, Any]]:
        chain: list[dict[str, Any]] = []
        while error is not None and len(chain) < 5:
            frames = traceback.walk_tb(error.__traceback__)
            places = [f"{frame.f_globals.get('__name__')}:{line}" for frame, line in frames]
            text = {"text": str(error)} if self.with_texts else {}
            chain.append({"type": type(error).__name__, **text, "trace": places})
            error = error.__cause__ or error.__context__
        return chain


def configure(options: dict[str, str]) -> None:
    level = options["level"]
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines(with_texts=level == "DEBUG"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    threading.excepthook = lambda end: logging.getLogger(__name__).error(
        "A thread ended with an error", exc_info=end.exc_value
    )
    for name in _OURS:
        logging.getLogger(name).setLevel(level)
    logging.getLogger("django").handlers.clear()
    logging.getLogger("django").setLevel(logging.WARNING)
    # Each 404 and each outage has its line already, and libraries' warnings are not an operator's.
    logging.getLogger("django.request").addFilter(lambda record: bool(record.exc_info))
    logging.getLogger("py.warnings").disabled = level != "DEBUG"

"""One shape for every error: {"code", "message"}, and "fields" for a body that is not valid."""

from typing import Any

from django.http import Http404
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.views import exception_handler

from workers.issues import Refusal

_STATUSES = {
    "400": "The request was refused. The message names the cause.",
    "401": "No valid token or sign-in.",
    "403": "The role does not allow this.",
    "404": "There is no such row among those that the caller may see.",
    "413": "The body is too large.",
    "415": "The body's media type is not accepted.",
    "429": "Too many requests.",
    "503": "The database or the storage is away for the moment. Try again.",
}


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response({"code": error.code, "message": error.message}, status=400)
    response = exception_handler(
        exceptions.NotFound() if isinstance(error, Http404) else error, context
    )
    if response is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        fields = error.detail if isinstance(error.detail, dict) else {"body": error.detail}
        message = f"Correct these fields and send again: {', '.join(map(str, fields))}."
        response.data = {"code": "invalid", "message": message, "fields": fields}
    else:
        detail = response.data["detail"]
        response.data = {"code": detail.code, "message": str(detail)}
    return response


def describe_errors(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Add the error responses to every operation of the OpenAPI description."""
    text = {"type": "string"}
    result["components"].setdefault("schemas", {})["Error"] = {
        "type": "object",
        "properties": {"code": text, "message": text, "fields": {"type": "object"}},
        "required": ["code", "message"],
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for operations in result["paths"].values():
        for operation in operations.values():
            for status, meaning in _STATUSES.items():
                operation["responses"].setdefault(
                    status, {"description": meaning, "content": content}
                )
    return result

"""What every response gets."""

import functools
import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from whitenoise.middleware import WhiteNoiseMiddleware

from backend.outages import outage_behind, recover_from

Handler = Callable[[HttpRequest], HttpResponseBase]

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data: blob:; "
    "style-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def protect_responses(get_response: Handler) -> Handler:
    """Keep pages from running foreign code, and out of a shared computer's cache."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        response.setdefault("Cache-Control", "no-store")
        response.setdefault("X-Robots-Tag", "noindex")
        return response

    return middleware


def explain_wrong_host(get_response: Handler) -> Handler:
    """Django's own answer is a bare 400, which a server reached by its IP address would give."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        try:
            request.get_host()
        except DisallowedHost:
            message = (
                f"This server answers at {settings.PUBLIC_URL}. Whoever runs it can give it "
                "another address in ROLANDIC_URL."
            )
            return plain_error(request, 400, "wrong-host", message)
        return get_response(request)

    return middleware


class OutagePages(MiddlewareMixin):
    """A lost database or a full disk is a 503 with its cause, which clients know to try again."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not (outage := outage_behind(error)):
            return None
        recover_from(outage)
        message = f"{outage.message} Try again soon, and tell whoever runs the server if it lasts."
        return plain_error(request, 503, outage.code, message, **{"Retry-After": "5"})


def plain_error(
    request: HttpRequest, status: int, code: str, message: str, **headers: str
) -> HttpResponse:
    """An error that is made without the database."""
    if request.path.startswith("/api/"):
        return JsonResponse({"code": code, "message": message}, status=status, headers=headers)
    if request.headers.get("HX-Request"):
        return HttpResponse(message, "text/plain; charset=utf-8", status, headers=headers)
    page = render_to_string("unavailable.html", {"message": message})
    return HttpResponse(page, status=status, headers=headers)


class StaticFiles(WhiteNoiseMiddleware):
    """Served from the installed packages with no step to collect them, and compressed once."""

    def immutable_file_test(self, path: str, url: str) -> bool:
        return True  # STATIC_URL changes whenever a file does

    @staticmethod
    def serve(static_file: Any, request: HttpRequest) -> HttpResponseBase:
        response = WhiteNoiseMiddleware.serve(static_file, request)
        response["Vary"] = "Accept-Encoding"
        accepted = re.search(r"\bgzip\b", request.headers.get("Accept-Encoding", ""))
        if not accepted or response.status_code != 200 or request.method != "GET":
            return response
        response.file_to_stream.close()
        content = _compressed(response.file_to_stream.name)
        changed = {
            "Content-Encoding": "gzip",
            "Content-Length": len(content),
            "ETag": f"W/{response['ETag']}",
        }
        return HttpResponse(content, headers={**response.headers, **changed})


@functools.cache
def _compressed(path: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)

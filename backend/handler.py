"""How requests pass from the event loop to Django's synchronous code."""

import io
import logging
import time
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from asgiref.sync import sync_to_async
from django.conf import settings
from django.core.handlers.asgi import ASGIHandler, ASGIRequest
from django.db import close_old_connections
from django.http import FileResponse, HttpRequest, HttpResponseBase, StreamingHttpResponse

from backend.middleware import plain_error
from backend.uploads.streaming import CONTENT_TYPE as UPLOAD

_PARTICIPANTS_PATHS = ("/p/", "/api/v1/p/", "/join/", "/static/", "/healthz")
_PIECE_BYTES = 2**18

logger = logging.getLogger(__name__)


class Handler(ASGIHandler):
    """Runs middleware and view in one hop to a thread, where Django takes one for each layer.

    The threads are few and lasting, so they bound the database's connections. Participants have
    their own, and so have uploads, which keep theirs for as long as the sender takes. Dashboards
    share one: they compute, so more would only take the interpreter from everyone else.
    """

    def __init__(self) -> None:
        self.load_middleware(is_async=False)
        self._participants = ThreadPoolExecutor(4, "participants")
        self._staff = ThreadPoolExecutor(6, "staff")
        self._dashboards = ThreadPoolExecutor(1, "dashboards")
        self._uploads = ThreadPoolExecutor(200, "uploads")

    async def handle(self, scope: Any, receive: Any, send: Any) -> None:
        """Refuses a body that is too large, which Django would first store whole."""
        headers, received = dict(scope["headers"]), 0
        kind = headers.get(b"content-type", b"").lower()
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if kind.startswith(b"multipart/form-data"):
            limit = settings.MAX_FORM_BYTES

        async def receive_within_limit() -> Any:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            return message if received <= limit else {"type": "http.disconnect"}

        announced = 0 if kind == UPLOAD.encode() else int(headers.get(b"content-length", 0))
        if announced <= limit:
            await super().handle(scope, receive_within_limit, send)
        if max(announced, received) > limit:
            message = f"The request is over the limit of {limit // 2**20} MB. Send less at a time."
            refusal = plain_error(ASGIRequest(scope, io.BytesIO()), 413, "too-large", message)
            await self.send_response(refusal, send)

    async def run_get_response(self, request: HttpRequest) -> HttpResponseBase:
        threads = self._staff
        if request.content_type == UPLOAD:
            threads = self._uploads
        elif request.path.startswith(_PARTICIPANTS_PATHS):
            threads = self._participants
        elif "/dashboard/" in request.path:
            threads = self._dashboards
        began = time.monotonic()
        respond = sync_to_async(self._respond, thread_sensitive=False, executor=threads)
        response = await respond(request)
        _log(request, response, time.monotonic() - began)
        return response

    def _respond(self, request: HttpRequest) -> HttpResponseBase:
        try:
            response = self.get_response(request)
        finally:
            close_old_connections()
        if isinstance(response, FileResponse):
            response.block_size = _PIECE_BYTES
        if isinstance(response, StreamingHttpResponse) and not response.is_async:
            response.streaming_content = _pieces(iter(response))
        return response


async def _pieces(content: Iterator[bytes]) -> AsyncIterator[bytes]:
    """Django would read a plain iterator whole into memory before it sent a byte."""
    read = sync_to_async(lambda: next(content, None))
    while (piece := await read()) is not None:
        yield piece


def _log(request: HttpRequest, response: HttpResponseBase, seconds: float) -> None:
    match = request.resolver_match
    if response.status_code < 400 and (match is None or match.url_name == "healthz"):
        return
    known = request.method in ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
    fields = {
        "method": request.method if known else None,
        "route": match and f"/{match.route}",
        "status": response.status_code,
        "ms": round(1000 * seconds),
    }
    logger.info("Request", extra=fields)

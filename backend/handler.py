"""How requests pass from the event loop to Django's synchronous code."""

import asyncio
import io
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import Context
from typing import IO, Any, TypeVar

from asgiref.sync import ThreadSensitiveContext, sync_to_async
from django.conf import settings
from django.core.exceptions import RequestAborted
from django.core.handlers.asgi import ASGIHandler, ASGIRequest
from django.core.signals import request_started
from django.db import close_old_connections
from django.http import FileResponse, HttpRequest, HttpResponseBase, StreamingHttpResponse

from backend.middleware import plain_error
from backend.uploads.streaming import is_upload

T = TypeVar("T")

_PARTICIPANTS_PATHS = ("/p/", "/api/v1/p/", "/join/")
_QUICK_PATHS = ("/static/", "/healthz")
_PIECE_BYTES = 2**18
_DASHBOARD_REST = 2  # times as long as it worked, if participants came meanwhile

logger = logging.getLogger(__name__)


class _TooLarge(Exception):
    pass


class Handler(ASGIHandler):
    """Runs a request in one hop to a lasting thread. Django starts a thread, and takes many hops.

    The threads are few, so they bound the database's connections. Participants have their own, and
    so have uploads, which keep theirs for as long as the sender takes. Dashboards share one: they
    compute, so more would only take the interpreter from everyone else.
    """

    def __init__(self) -> None:
        self.load_middleware(is_async=False)
        self._participants = ThreadPoolExecutor(4, "participants")
        self._staff = ThreadPoolExecutor(6, "staff")
        self._dashboards = ThreadPoolExecutor(1, "dashboards")
        self._uploads = ThreadPoolExecutor(200, "uploads")
        self._participant_came_at = self._rest_until = 0.0

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        try:
            body = await self._read_within_limit(scope, receive)
        except RequestAborted:
            return
        except _TooLarge as error:
            request = ASGIRequest(scope, io.BytesIO())
            await self.send_response(plain_error(request, 413, "too-large", str(error)), send)
            return
        hang_up = asyncio.create_task(receive())
        try:
            with suppress(RequestAborted):  # a request that still waits for a thread is dropped
                response = await _until(hang_up, self._in_thread(scope, body))
                await self._send(response, send, hang_up)
        finally:
            hang_up.cancel()

    async def _read_within_limit(self, scope: Any, receive: Any) -> IO[bytes]:
        """Django would store a body whole before it refused it."""
        headers, received = dict(scope["headers"]), 0
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if headers.get(b"content-type", b"").lower().startswith(b"multipart/form-data"):
            limit = settings.MAX_FORM_BYTES
        message = f"The request is over the limit of {limit // 2**20} MB. Send less at a time."
        if not is_upload(scope) and int(headers.get(b"content-length", 0)) > limit:
            raise _TooLarge(message)

        async def receive_within_limit() -> Any:
            nonlocal received
            piece = await receive()
            received += len(piece.get("body", b""))
            return piece if received <= limit else {"type": "http.disconnect"}

        try:
            return await self.read_body(receive_within_limit)
        except RequestAborted:
            if received > limit:
                raise _TooLarge(message) from None
            raise

    async def _in_thread(self, scope: Any, body: IO[bytes]) -> HttpResponseBase:
        threads, came_at = self._threads_for(scope), time.monotonic()
        if scope["path"].startswith(_PARTICIPANTS_PATHS):
            self._participant_came_at = came_at
        respond = self._respond_in_turn if threads is self._dashboards else self._respond
        # In an empty context, nothing of one request is left for the thread's next.
        work = threads.submit(Context().run, respond, scope, body, came_at)
        work.add_done_callback(lambda _: body.close())
        try:
            return await asyncio.wrap_future(work)
        except asyncio.CancelledError:
            work.add_done_callback(_close_unsent)
            raise

    async def _send(self, response: HttpResponseBase, send: Any, hang_up: asyncio.Task) -> None:
        if not response.streaming:
            await self.send_response(response, send)
            return
        async with ThreadSensitiveContext():  # its pieces may come from one database cursor
            try:
                await _until(hang_up, self.send_response(response, send))
            finally:
                await sync_to_async(response.close)()

    def _threads_for(self, scope: Any) -> ThreadPoolExecutor:
        if is_upload(scope):
            return self._uploads
        if scope["path"].startswith(_PARTICIPANTS_PATHS + _QUICK_PATHS):
            return self._participants
        return self._dashboards if "/dashboard/" in scope["path"] else self._staff

    def _respond_in_turn(self, scope: Any, body: IO[bytes], came_at: float) -> HttpResponseBase:
        """A queue of dashboards must leave time for saving answers."""
        time.sleep(max(0.0, self._rest_until - time.monotonic()))
        began, began_cpu = time.monotonic(), time.thread_time()
        response = self._respond(scope, body, came_at)
        if self._participant_came_at > began:
            self._rest_until = time.monotonic() + _DASHBOARD_REST * (time.thread_time() - began_cpu)
        return response

    def _respond(self, scope: Any, body: IO[bytes], came_at: float) -> HttpResponseBase:
        request_started.send(sender=type(self), scope=scope)
        request, response = self.create_request(scope, body)
        if request is not None:
            response = self.get_response(request)
            _log(request, response, time.monotonic() - came_at)
        assert response is not None
        if not isinstance(response, StreamingHttpResponse):
            response.close()
            return response
        close_old_connections()
        if isinstance(response, FileResponse):
            response.block_size = _PIECE_BYTES
        if not response.is_async:
            response.streaming_content = _pieces(iter(response))
        return response


async def _until(hang_up: asyncio.Task, work: Awaitable[T]) -> T:
    """The work's result, unless the caller goes away first."""
    working = asyncio.ensure_future(work)
    try:
        await asyncio.wait([working, hang_up], return_when=asyncio.FIRST_COMPLETED)
    finally:
        if working.cancel():
            await asyncio.wait([working])
    if working.cancelled():
        raise RequestAborted
    return working.result()


def _close_unsent(work: Future[HttpResponseBase]) -> None:
    if not work.cancelled() and not work.exception() and work.result().streaming:
        work.result().close()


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

"""Letting a view read an upload's body as it arrives.

Django's ASGI handler spools a whole body before any view runs. That would store the bytes of
callers who are then refused, and throw away all that came before a broken connection.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterator, Mapping
from typing import Any

from django.http import HttpRequest

CONTENT_TYPE = "application/offset+octet-stream"
SILENCE_S = 20.0  # then the connection counts as broken, and the upload is free to be resumed

Message = Mapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Application = Callable[[Any, Any, Any], Awaitable[None]]

_KEY = "rolandic.body"


class BodyBroken(Exception):
    """The sender went away before the body's end."""


def is_upload(scope: Mapping[str, Any]) -> bool:
    return bool(dict(scope["headers"]).get(b"content-type", b"").lower() == CONTENT_TYPE.encode())


def stream_upload_bodies(application: Application) -> Application:
    """The application sees an upload's body as empty; `body_pieces` gives the real one."""

    async def wrapped(scope: dict[str, Any], receive: Receive, send: Any) -> None:
        if not is_upload(scope):
            return await application(scope, receive, send)
        messages = asyncio.Queue[Message]()
        messages.put_nowait({"type": "http.request", "body": b""})
        body = _pull(receive, asyncio.get_running_loop())
        return await application(scope | {_KEY: body}, messages.get, send)

    return wrapped


def body_pieces(request: HttpRequest) -> Iterator[bytes]:
    streamed = getattr(request, "scope", {}).get(_KEY)
    return streamed or iter(lambda: request.read(2**18), b"")


def _pull(receive: Receive, loop: asyncio.AbstractEventLoop) -> Iterator[bytes]:
    """Runs in the view's thread. The server reads no further than this asks."""

    async def next_message() -> Message:
        return await asyncio.wait_for(receive(), SILENCE_S)

    while True:
        try:
            message = asyncio.run_coroutine_threadsafe(next_message(), loop).result(2 * SILENCE_S)
        except TimeoutError:
            raise BodyBroken from None
        if message["type"] != "http.request":
            raise BodyBroken
        yield message.get("body", b"")
        if not message.get("more_body"):
            return

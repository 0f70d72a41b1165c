"""Reading a test client's response, whatever its kind."""

import contextlib
import io
import zipfile

from asgiref.sync import async_to_sync


def searchable(content):
    """The bytes as text, with the members of an archive unpacked."""
    with contextlib.suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "".join(name + searchable(archive.read(name)) for name in archive.namelist())
    text = content.replace(b"\0", b"").decode(errors="replace")
    return text.replace("relinkPrivateKeys", "")  # in plotly.js, which reports hold


def text_of(response):
    """Headers and body. Of an endless event stream, only the first piece."""
    if not response.streaming:
        content = response.content
    elif response.is_async:
        content = async_to_sync(_first)(response.streaming_content)
    else:
        content = b"".join(response.streaming_content)
    return f"{dict(response.headers)}\n{searchable(content)}"


async def _first(pieces):
    return await anext(pieces, b"")

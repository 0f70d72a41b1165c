"""A client of the API, for `rolandic upload`."""

import base64
import hashlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import requests

from workers.issues import Refusal

_TUS = {"Tus-Resumable": "1.0.0"}
_PIECE_BYTES = 16 * 2**20
_TIMEOUTS_S = (15, 300)  # to connect, and for a reply: the last piece waits for the whole's hash
_PAUSES_S = (1, 2, 4, 8, 15, 30)
_PASSING = {"unreachable", "interrupted", "wrong-offset", "upload-busy", "piece-damaged"}


@dataclass
class Transfer:
    path: Path
    address: str
    length: int
    offset: int


class Client:
    def __init__(self, url: str, token: str) -> None:
        self._url = url.rstrip("/").removesuffix("/api/v1")
        self._token = token
        self._http = requests.Session()
        self._http.auth = self._sign  # a header would lose to an entry in ~/.netrc

    def close(self) -> None:
        self._http.close()

    def json(self, method: str, address: str, **options: Any) -> Any:
        try:
            return self._request(method, address, **options).json()
        except ValueError:
            message = f"{self._url} does not answer as Rolandic does. Check --url."
            raise Refusal("not-rolandic", message) from None

    def rows(self, address: str) -> Iterator[dict[str, Any]]:
        for number in count(1):
            page = self.json("GET", address, params={"page": number})
            yield from page["results"]
            if not page["next"]:
                return

    def begin(self, session: str, path: Path) -> Transfer:
        """Refuses a file that the server has. One that it has in part goes on from there."""
        with path.open("rb") as file:
            sha256, length = hashlib.file_digest(file, "sha256").hexdigest(), file.tell()
        values = {"filename": path.name, "sha256": sha256, "fingerprint": sha256}
        metadata = ",".join(
            f"{key} {_base64(value.encode(errors='replace'))}" for key, value in values.items()
        )
        headers = _TUS | {"Upload-Length": str(length), "Upload-Metadata": metadata}
        upload = self.json("POST", f"sessions/{session}/uploads/", headers=headers)
        return Transfer(path, f"uploads/{upload['id']}/", length, upload["offset"])

    def send(self, transfer: Transfer, progress: Callable[[float], None]) -> None:
        failures = 0
        while transfer.offset < transfer.length:
            progress(transfer.offset / transfer.length)
            try:
                if failures:
                    reply = self._request("HEAD", transfer.address, headers=_TUS)
                    transfer.offset = int(reply.headers["Upload-Offset"])
                if transfer.offset < transfer.length:
                    self._send_piece(transfer)
                failures = 0
            except Refusal as refusal:
                if refusal.code not in _PASSING or failures == len(_PAUSES_S):
                    raise
                time.sleep(_PAUSES_S[failures])
                failures += 1

    def _send_piece(self, transfer: Transfer) -> None:
        with transfer.path.open("rb") as file:
            file.seek(transfer.offset)
            piece = file.read(min(_PIECE_BYTES, transfer.length - transfer.offset))
        if not piece:
            raise Refusal("file-changed", "The file became shorter while it was being sent.")
        headers = _TUS | {
            "Content-Type": "application/offset+octet-stream",
            "Upload-Offset": str(transfer.offset),
            "Upload-Checksum": f"sha256 {_base64(hashlib.sha256(piece).digest())}",
        }
        reply = self._request("PATCH", transfer.address, headers=headers, data=piece)
        transfer.offset = int(reply.headers["Upload-Offset"])

    def _sign(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def _request(self, method: str, address: str, **options: Any) -> requests.Response:
        """No redirect is followed, so the token and the files go to this server alone."""
        url = f"{self._url}/api/v1/{address}"
        try:
            reply = self._http.request(
                method, url, timeout=_TIMEOUTS_S, allow_redirects=False, **options
            )
        except requests.exceptions.SSLError:
            message = f"The certificate of {self._url} is not trusted. Ask whoever runs the server."
            raise Refusal("untrusted", message) from None
        except requests.RequestException:
            message = f"{self._url} cannot be reached. Check --url and the network, and run again."
            raise Refusal("unreachable", message) from None
        if reply.status_code < 300:
            return reply
        if reply.status_code == 429 and (wait := reply.headers.get("Retry-After", "")).isdecimal():
            time.sleep(int(wait) + 1)
            return self._request(method, address, **options)
        try:
            error = reply.json()
            raise Refusal(error["code"], error["message"])
        except (ValueError, KeyError, TypeError):
            code = "unreachable" if reply.status_code >= 500 else "not-rolandic"
            message = f"{self._url} answered {reply.status_code} {reply.reason}. Check --url."
            raise Refusal(code, message) from None


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()

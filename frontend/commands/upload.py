"""`rolandic upload`: send what is new in a folder to the sessions that the files' names give."""

import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID

from frontend.client import Client, Transfer
from workers.issues import Refusal
from workers.reading.filenames import group_files, is_recording_name
from workers.reading.wording import counted, listed

_NAMES_AT_ONCE = 500
_ENDS_ALL = {"unreachable", "untrusted", "not-rolandic", "authentication_failed"}


@dataclass
class _File:
    path: Path
    session: str | None
    status: str  # new, sent, skipped or refused
    message: str


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="FOLDER", help="folders to search, or files")
    add("--url", default=os.environ.get("ROLANDIC_URL"), help="the server (or ROLANDIC_URL)")
    add(
        "--token",
        default=os.environ.get("ROLANDIC_TOKEN"),
        help="an API token (or ROLANDIC_TOKEN, which other users of this computer cannot see)",
    )
    where = parser.add_mutually_exclusive_group().add_argument
    where("--site", help="the site's code, name or id, if the token can see several")
    where("--session", help="the id or page address of the one session that gets every file")
    add("--dry-run", action="store_true", help="say where each file would go, and send nothing")
    add("--json", action="store_true", help="write each file's outcome as JSON")


def run(arguments: Namespace) -> None:
    if not re.match(r"https?://", arguments.url or ""):
        raise Refusal("no-url", "Give the server's address with --url, starting with https://.")
    if not re.fullmatch(r"[!-~]+", token := (arguments.token or "").strip()):
        raise Refusal("no-token", "Put an API token from your account page in ROLANDIC_TOKEN.")
    paths = _find_recordings(arguments.paths)
    with closing(Client(arguments.url, token)) as client:
        files = _place(client, paths, arguments.site, arguments.session)
        for session in dict.fromkeys(file.session for file in files):
            batch = [file for file in files if file.session == session]
            if session and not arguments.dry_run:
                _send(client, session, [file for file in batch if file.status == "new"])
            for file in () if arguments.json else batch:
                _say(f"{file.status.capitalize():8}{file.path}: {file.message}")
    if arguments.json:
        print(json.dumps([vars(file) for file in files], indent=1, default=str))
    if refused := sum(file.status == "refused" for file in files):
        raise Refusal("not-sent", f"{counted(refused, 'file')} of {len(files)} cannot be sent.")


def _find_recordings(given: list[Path]) -> list[Path]:
    found: list[Path] = []
    for path in given:
        if not path.exists():
            raise Refusal("not-a-file", f"{path} does not exist. Check its name.")
        within = (each for each in sorted(path.rglob("*")) if _is_recording(each, path))
        found += within if path.is_dir() else [path]
    if not found:
        raise Refusal("no-recordings", f"There is no recording in {listed(map(str, given))}.")
    return list(dict.fromkeys(found))


def _is_recording(path: Path, folder: Path) -> bool:
    hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
    named = is_recording_name(path.name) or path.suffix.lower() == ".zip"
    return named and not hidden and path.is_file()


def _place(client: Client, paths: list[Path], site: str | None, session: str | None) -> list[_File]:
    intended = {"session": _session_id(session)} if session else {}
    site = _site_of(client, intended["session"]) if session else _find_site(client, site)
    files = []
    for first in range(0, len(paths), _NAMES_AT_ONCE):
        some = paths[first : first + _NAMES_AT_ONCE]
        names = [str(path).encode(errors="replace").decode() for path in some]
        placed = client.json("POST", f"sites/{site}/placements/", json={"names": names} | intended)
        for path, place in zip(some, placed, strict=True):
            if doubt := place["doubt"]:
                cure = "Rename it, or upload it on its session's page."
                files.append(_File(path, None, "refused", f"{doubt} {cure}"))
            else:
                files.append(_File(path, place["session"], "new", place["session_label"]))
    return files


def _session_id(text: str) -> str:
    try:
        return str(UUID(text.rstrip("/").rpartition("/")[2]))
    except ValueError:
        raise Refusal("no-session", "Give --session the address of a session's page.") from None


def _site_of(client: Client, session: str) -> str:
    try:
        participant = client.json("GET", f"sessions/{session}/")["participant"]
    except Refusal as refusal:
        if refusal.code != "not_found":
            raise
        raise Refusal("no-session", "The token's owner can see no such session.") from None
    return client.json("GET", f"participants/{participant}/")["site"]


def _find_site(client: Client, wanted: str | None) -> str:
    sites: list[dict[str, Any]] = []
    for study in client.rows("studies/"):
        sites += [site | {"study": study} for site in client.rows(f"studies/{study['id']}/sites/")]
    fitting = [
        site
        for site in sites
        if not wanted
        or wanted.casefold() in (site[key].casefold() for key in ("id", "code", "name"))
    ]
    if len(fitting) == 1:
        return fitting[0]["id"]
    known = "".join(f"\n  {s['id']}  {s['code']}  {s['name']}, {s['study']['name']}" for s in sites)
    raise Refusal("which-site", f"Give --site one of the token's sites:{known or ' it has none.'}")


def _send(client: Client, session: str, files: list[_File]) -> None:
    """All are announced first, so that the session's analysis waits for the last of them."""
    by_name = {str(file.path): file for file in files}
    begun: list[tuple[_File, Transfer]] = []
    for group in group_files(by_name):
        parts = [by_name[name] for name in (group.main, *group.companions)]
        # The samples first: they are what a duplicate is known by.
        parts.sort(key=lambda part: part.path.suffix.lower() in (".vhdr", ".vmrk"))
        for part in parts:
            if any(each.status == "refused" for each in parts):
                part.status, part.message = "refused", "Another file of this run was refused."
                continue
            with _noting_refusal(part):
                begun.append((part, client.begin(session, part.path)))
    for file, transfer in begun:
        with _noting_refusal(file):
            client.send(transfer, partial(_show_progress, file.path.name))
            file.status = "sent"
        _show_progress("", 1)


@contextmanager
def _noting_refusal(file: _File) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        file.status, file.message = "refused", f"It cannot be read: {error.strerror}."
    except Refusal as refusal:
        if refusal.code in _ENDS_ALL:
            raise
        file.status = "skipped" if refusal.code == "already-uploaded" else "refused"
        file.message = refusal.message


def _show_progress(name: str, share: float) -> None:
    if sys.stderr.isatty():
        line = f"{share:4.0%} {name}" if name else ""
        print(f"\r\x1b[K{line[:79]}", end="", file=sys.stderr, flush=True)


def _say(line: str) -> None:
    encoding = sys.stdout.encoding or "ascii"
    print(line.encode(encoding, "replace").decode(encoding), flush=True)

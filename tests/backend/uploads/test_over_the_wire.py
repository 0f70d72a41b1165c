"""Against the real server, with connections that really break."""

import hashlib
import io
import json
import random
import socket
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
import requests
from tusclient.client import TusClient

from backend.accounts.users import create_api_token
from backend.models import Recording, Upload
from backend.participants.withdrawal import erase
from frontend import client as api_client
from frontend.commands import main
from tests.uploading import BYTES, api, colleague, files_in

CONTENT = random.Random(2).randbytes(700_000)


@pytest.fixture
def token(server, lab):
    return create_api_token(lab.staff, "tests")


def uploader(server, lab, token, **options):
    client = TusClient(server + api("uploads", lab.session), {"Authorization": f"Bearer {token}"})
    return client.uploader(file_stream=io.BytesIO(CONTENT), chunk_size=200_000, **options)


@contextmanager
def patching(url, token, offset, content):
    """A request that announces the rest of the file, and has so far sent `content`."""
    address = urlsplit(url)
    with socket.create_connection((address.hostname, address.port)) as connection:
        head = (
            f"PATCH {address.path} HTTP/1.1\r\nHost: {address.netloc}\r\nTus-Resumable: 1.0.0\r\n"
            f"Authorization: Bearer {token}\r\nContent-Type: {BYTES}\r\n"
            f"Upload-Offset: {offset}\r\nContent-Length: {len(CONTENT) - offset}\r\n\r\n"
        )
        connection.sendall(head.encode() + content)
        part, deadline = Upload.objects.get().path, time.monotonic() + 30
        while part.stat().st_size < offset + len(content):
            assert time.monotonic() < deadline, "The body is not written as it arrives."
            time.sleep(0.01)
        yield connection


def test_tuspy_resumes_a_broken_upload_to_the_same_hash(server, lab, token):
    first = uploader(server, lab, token, metadata={"filename": "run.xdf"})
    first.upload(stop_at=200_000)
    with patching(first.url, token, 200_000, CONTENT[200_000:323_456]):
        pass
    resumed = uploader(server, lab, token, url=first.url, upload_checksum=True)
    assert resumed.offset == 323_456
    resumed.upload()
    assert Recording.objects.get().sha256 == hashlib.sha256(CONTENT).hexdigest()


def test_erasure_in_the_middle_of_a_request_leaves_nothing(server, lab, token, tmp_path):
    first = uploader(server, lab, token)
    first.upload(stop_at=200_000)
    with patching(first.url, token, 200_000, CONTENT[200_000:300_000]) as connection:
        erase(lab.pi, lab.participant)
        connection.sendall(CONTENT[300_000:])
        assert connection.recv(12) in (b"HTTP/1.1 400", b"HTTP/1.1 404")
    assert (files_in(tmp_path), Recording.objects.count(), Upload.objects.count()) == ([], 0, 0)


@pytest.fixture
def upload(server, token, tmp_path, capsys):
    """Writes files into a folder and runs the command on it. Gives each file's status."""

    def run(files, *options):
        for name, content in files.items():
            (path := tmp_path / "study" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        words = [str(tmp_path / "study"), "--url", server, "--token", token, "--json", *options]
        code, told = main(["upload", *words]), capsys.readouterr()
        run.error = told.err
        rows = json.loads(told.out or "[]")
        return code, {row["path"].partition("/study/")[2]: row["status"] for row in rows}

    return run


def test_the_command_files_a_folder_by_its_names_and_skips_what_is_there(lab, upload):
    first = "sub-NOR001/ses-S001/eeg/sub-NOR001_ses-S001_task-Default_run-002_eeg.xdf"
    second = "sub-NOR001/ses-S002/run.edf"
    files = {first: b"one", second: b"two", "notes.txt": b"", ".trash/sub-NOR001_ses-1.xdf": b"x"}
    assert upload(files, "--dry-run") == (0, {first: "new", second: "new"})
    assert not Recording.objects.exists()
    assert upload({}) == (0, {first: "sent", second: "sent"})
    assert set(Recording.objects.values_list("session", "run")) == {
        (lab.session.pk, 2),
        (lab.second_session.pk, 1),
    }
    stranger = "sub-P001_ses-S001_eeg.xdf"
    statuses = {first: "skipped", second: "skipped", stranger: "refused"}
    assert upload({stranger: b"three"}) == (1, statuses)
    assert "1 file of 3 cannot be sent" in upload.error


def test_the_command_keeps_another_persons_files_out_of_a_named_session(server, lab, upload):
    other = colleague(lab)
    parts = {"a.vhdr": b"header", "a.vmrk": b"markers", "a.eeg": b"samples"}
    _, statuses = upload(parts | {"sub-NOR002.xdf": b"x"}, "--session", str(lab.session.pk))
    assert statuses == dict.fromkeys(parts, "sent") | {"sub-NOR002.xdf": "refused"}
    _, statuses = upload({}, "--session", f"{server}/sessions/{other.pk}/")
    assert statuses == dict.fromkeys(parts, "refused") | {"sub-NOR002.xdf": "sent"}
    assert [each.files.count() for each in Recording.objects.order_by("created_at")] == [3, 1]


def test_the_command_goes_on_when_a_reply_is_lost(lab, upload, monkeypatch):
    request, patches = requests.Session.request, []

    def losing(self, method, *arguments, **options):
        reply = request(self, method, *arguments, **options)
        if method == "PATCH":
            patches.append(int(options["headers"]["Upload-Offset"]))
            if len(patches) % 2:
                raise requests.ConnectionError
        return reply

    monkeypatch.setattr(requests.Session, "request", losing)
    monkeypatch.setattr(api_client, "_PIECE_BYTES", 300_000)
    monkeypatch.setattr(api_client, "_PAUSES_S", (0,))
    assert upload({"a.xdf": CONTENT}, "--session", str(lab.session.pk)) == (0, {"a.xdf": "sent"})
    assert patches == [0, 300_000, 600_000]
    assert Recording.objects.get().sha256 == hashlib.sha256(CONTENT).hexdigest()


def test_the_command_names_what_is_wrong_with_its_options(server, lab, upload):
    faults = {
        ("--token", "revoked"): "unknown or revoked",
        ("--token", ""): "ROLANDIC_TOKEN",
        ("--url", "lab.example.org"): "starting with https://",
        ("--site", "SOU"): "NOR  North lab, Test study",
        ("--session", str(lab.other_session.pk)): "no such session",
        ("--url", f"{server}/elsewhere"): "answered 404",
    }
    for options, cause in faults.items():
        assert upload({"a.xdf": b"x"}, *options) == (1, {})
        assert cause in upload.error

import base64
import errno
import hashlib
import random
from datetime import timedelta

import pytest
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from backend.files import read_file
from backend.models import Consent, Recording, StoredFile, Upload
from backend.uploads import transfer
from backend.uploads.headers import read_announcement, read_checksum
from backend.uploads.parts import held_part
from tests.cast import client_of
from tests.uploading import BYTES, TUS, api, begin, patch, send
from workers.issues import Refusal

CONTENT = random.Random(1).randbytes(3000)
DIGEST = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def staff(lab):
    return client_of(lab.staff)


@pytest.fixture
def url(lab, staff):
    """Of an upload whose first thousand bytes have arrived."""
    url = begin(staff, lab.session, 3000, filename="a.xdf", fingerprint="f")["Location"]
    assert patch(staff, url, 0, CONTENT[:1000])["Upload-Offset"] == "1000"
    return url


def offset_of(client, url):
    return int(client.head(url, headers=TUS)["Upload-Offset"])


def checksum(content, algorithm="sha256"):
    digest = base64.b64encode(hashlib.new(algorithm, content).digest()).decode()
    return {"Upload-Checksum": f"{algorithm} {digest}"}


def test_the_server_says_what_it_offers(lab, staff, settings):
    reply = staff.options(api("uploads", lab.session))
    assert (reply.status_code, reply["Tus-Version"]) == (204, "1.0.0")
    assert reply["Tus-Extension"] == "creation,expiration,checksum,termination"
    assert int(reply["Tus-Max-Size"]) == settings.MAX_UPLOAD_BYTES


def test_pieces_become_one_file_and_the_part_goes(staff, url):
    head = staff.head(url, headers=TUS)
    assert (head["Upload-Length"], head["Cache-Control"]) == ("3000", "no-store")
    assert head["Upload-Metadata"] == "filename YS54ZGY=,fingerprint Zg=="
    assert patch(staff, url, 1000, CONTENT[1000:])["Upload-Offset"] == "3000"
    recording = Recording.objects.get(pk=staff.get(url).json()["recording"])
    assert (recording.sha256, read_file(recording.files.get().file)) == (DIGEST, CONTENT)
    assert offset_of(staff, url) == 3000
    assert not Upload.objects.get().path.exists()


@pytest.mark.parametrize(
    ("offset", "content", "headers", "status"),
    [
        (999, CONTENT[999:], {}, 409),
        (1000, CONTENT[1000:] + b"!", {}, 413),
        (1000, CONTENT[1000:], checksum(b"other"), 460),
        (1000, CONTENT[1000:], {"Upload-Checksum": "md5 AAAA"}, 400),
        (1000, CONTENT[1000:], {"Tus-Resumable": "0.2.2"}, 412),
        ("-1", CONTENT[1000:], {}, 400),
    ],
    ids=["offset", "too long", "damaged", "algorithm", "version", "negative"],
)
def test_a_refused_piece_changes_nothing(staff, url, offset, content, headers, status):
    reply = patch(staff, url, offset, content, **headers)
    assert (reply.status_code, reply["Tus-Resumable"]) == (status, "1.0.0")
    assert offset_of(staff, url) == 1000
    patch(staff, url, 1000, CONTENT[1000:], **checksum(CONTENT[1000:], "sha1"))
    assert Recording.objects.get().sha256 == DIGEST


def test_bytes_of_another_media_type_are_refused(staff, url):
    headers = TUS | {"Upload-Offset": "1000"}
    assert staff.patch(url, b"x", "text/plain", headers=headers).status_code == 415


def test_a_post_can_stand_in_for_a_patch(staff, url):
    headers = TUS | {"Upload-Offset": "1000", "X-HTTP-Method-Override": "PATCH"}
    assert staff.post(url, b"x", BYTES, headers=headers)["Upload-Offset"] == "1001"


def test_a_second_sender_is_told_to_wait(staff, url, monkeypatch):
    monkeypatch.setattr("backend.uploads.parts._PATIENCE_S", 0)
    with held_part(Upload.objects.get()):
        assert patch(staff, url, 1000, b"x").status_code == 423


def test_the_same_fingerprint_resumes_for_its_own_sender_only(lab, staff, url):
    again = begin(staff, lab.session, 3000, filename="a.xdf", fingerprint="f")
    assert (again["Location"], again["Upload-Offset"]) == (url, "1000")
    others = begin(client_of(lab.pi), lab.session, 3000, filename="a.xdf", fingerprint="f")
    assert others["Upload-Offset"] == "0"


def test_a_part_that_was_lost_is_sent_again_from_the_start(staff, url):
    Upload.objects.get().path.unlink()
    assert offset_of(staff, url) == 0
    patch(staff, url, 0, CONTENT)
    assert Recording.objects.get().sha256 == DIGEST


def test_a_file_that_is_not_the_one_announced_is_not_kept(lab, staff):
    url = begin(staff, lab.session, 3000, sha256=DIGEST)["Location"]
    assert patch(staff, url, 0, CONTENT[::-1]).json()["code"] == "checksum-mismatch"
    assert not any(model.objects.exists() for model in (Recording, Upload, StoredFile))


def test_a_file_over_the_limit_is_refused_before_a_byte_is_sent(lab, staff):
    reply = begin(staff, lab.session, 2 * 2**30 + 1)
    assert reply.status_code == 413
    assert "limit of 2 GB" in reply.json()["message"]


def test_a_known_hash_is_refused_before_a_byte_is_sent(lab, staff):
    send(staff, lab.session, "a.xdf", CONTENT)
    reply = begin(staff, lab.session, 3000, filename="b.xdf", sha256=DIGEST.upper())
    assert reply.json()["code"] == "already-uploaded"


def test_a_full_disk_loses_nothing(staff, url, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(transfer, "write_fully", full)
        assert patch(staff, url, 1000, CONTENT[1000:]).status_code == 507
    patch(staff, url, offset_of(staff, url), CONTENT[1000:])
    assert Recording.objects.get().sha256 == DIGEST


def test_nothing_is_accepted_while_consent_does_not_stand(lab, staff, url):
    consents = Consent.objects.filter(participant=lab.participant)
    consents.update(lapsed_at=timezone.now() - timedelta(seconds=1))
    assert begin(staff, lab.session, 10).json()["code"] == "no-consent"
    assert patch(staff, url, 1000, CONTENT[1000:]).json()["code"] == "no-consent"
    assert not Recording.objects.exists()
    consents.update(lapsed_at=None)
    assert patch(staff, url, 1000, CONTENT[1000:]).status_code == 204


def test_a_discarded_upload_is_gone(staff, url, django_capture_on_commit_callbacks):
    path = Upload.objects.get().path
    with django_capture_on_commit_callbacks(execute=True):
        assert staff.delete(url, headers=TUS).status_code == 204
    assert (path.exists(), staff.head(url, headers=TUS).status_code) == (False, 404)


@pytest.mark.parametrize(
    ("given_name", "kept"),
    [("../../x/a.xdf", "a.xdf"), ("C:\\Data\\a.xdf", "a.xdf"), ("Jose\u0301.xdf", "José.xdf")],
)
def test_a_name_loses_its_folders(lab, staff, given_name, kept):
    send(staff, lab.session, given_name, CONTENT)
    assert Recording.objects.get().name == kept


def test_a_name_that_no_file_can_have_is_refused(lab, staff):
    for name in ("..", "a\n.xdf", "a\0.xdf", "é" * 101):
        assert begin(staff, lab.session, 1, filename=name).json()["code"] == "invalid-name"


@given(st.text(), st.sampled_from(["", "run ", "sha256 ", "filename ", "sha1 "]))
def test_any_header_is_read_or_refused_by_name(text, key):
    encoded = base64.b64encode(text.encode()).decode()
    for value in (key + text, key + encoded):
        headers = {"Upload-Length": "1", "Upload-Metadata": value, "Upload-Checksum": value}
        for read in (read_announcement, read_checksum):
            try:
                code = read(headers) and "read"
            except Refusal as refusal:
                code = refusal.code
            assert code in ("read", "invalid-header")

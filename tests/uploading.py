"""A study that is ready for recordings, and the steps that tests of uploads share."""

import base64
from pathlib import Path

import pytest
from django.core.cache import cache
from django.urls import reverse

from backend.models import Job, Session
from backend.participants.enrolment import enrol
from backend.recordings.intake import receive_file
from tests.cast import assemble, run_jobs
from tests.examples.forms import consent
from tests.examples.uploads import quick_protocol, run_file

TUS = {"Tus-Resumable": "1.0.0"}
BYTES = "application/offset+octet-stream"


@pytest.fixture
def lab(db, storage_folder, settings, tmp_path):
    """The cast, with a quick protocol, consents, and a scratch folder of its own."""
    cache.clear()
    settings.DATA_DIR = tmp_path
    cast = assemble(quick_protocol())
    consent(cast)
    consent(cast, cast.other_participant)
    cast.second_session = cast.participant.sessions.last()
    cast.other_session = cast.other_participant.sessions.first()
    return cast


def short_run(seed=0, trials=6, **faults):
    return run_file(seed, trials, **faults)


def colleague(lab):
    """The first session of one more participant at the same site."""
    participant = enrol(lab.staff, lab.site)
    consent(lab, participant)
    return participant.sessions.first()


def take(lab, content=None, name="run.xdf", session=None):
    """A file uploaded, with every job done that follows from it."""
    content = short_run() if content is None else content
    recording = receive_file(lab.pi, session or lab.session, name, content)
    run_jobs()
    recording.refresh_from_db()
    return recording


def unlabelled(content):
    """The same samples, as from software that names no channel."""
    return content.replace(b"<label>", b"<lebal>").replace(b"</label>", b"</lebal>")


def result_of(session):
    return Session.objects.get(pk=session.pk).result


def queued(kind):
    return list(Job.objects.filter(kind=kind, state=Job.State.QUEUED))


def api(name, row):
    return reverse(f"api:{name}", args=[row.pk])


def begin(client, session, length, **metadata):
    pairs = (
        f"{key} {base64.b64encode(value.encode()).decode()}" for key, value in metadata.items()
    )
    headers = TUS | {"Upload-Length": str(length), "Upload-Metadata": ",".join(pairs)}
    return client.generic("POST", api("uploads", session), headers=headers)


def patch(client, url, offset, content, **headers):
    return client.patch(url, content, BYTES, headers=TUS | {"Upload-Offset": str(offset)} | headers)


def send(client, session, name, content):
    """A whole file by the tus protocol, and the last reply."""
    begun = begin(client, session, len(content), filename=name)
    if begun.status_code != 201 or not content:
        return begun
    return patch(client, begun["Location"], 0, content)


def files_in(folder):
    return [path for path in Path(folder).rglob("*") if path.is_file()]

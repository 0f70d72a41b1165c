"""Making exports and reading them as their users would."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd

from backend.exports.requests import request_export
from backend.files import read_file
from backend.jobs.running import run_job
from backend.models import Export, Study
from backend.recordings.intake import receive_file
from tests.cast import run_jobs
from tests.examples.forms import consent
from tests.examples.uploads import run_file

FORMULA, MARKUP = '=HYPERLINK("x","y")', "<img src=x onerror=alert(1)>"


def exported(cast, kind, snapshot=None):
    export = request_export(cast.analyst, Study.objects.get(pk=cast.study.pk), kind, snapshot)
    run_job(export.job_id)
    return Export.objects.get(pk=export.pk)


def content_of(export):
    assert export.job.error == ""
    return read_file(export.file)


def tables_of(export):
    content, options = io.BytesIO(content_of(export)), {"dtype": {"level": str}}
    if export.kind == "xlsx":
        return pd.read_excel(content, sheet_name=None, **options)
    with zipfile.ZipFile(content) as archive:
        return {
            name[:-4]: pd.read_csv(archive.open(name), **options)
            for name in archive.namelist()
            if name.endswith(".csv")
        }


def unpacked(export, folder):
    with zipfile.ZipFile(io.BytesIO(content_of(export))) as archive:
        archive.extractall(folder)
    return folder


def recorded(cast, participant, *, shares=True, seed=0, position=1, **faults):
    """A consent, and a short simulated run that is checked and analysed."""
    consent(cast, participant, shares_data=shares)
    session = participant.sessions.get(position=position)
    recording = receive_file(cast.pi, session, "Private run-1.xdf", run_file(seed, 6, **faults))
    run_jobs()
    recording.refresh_from_db()
    return recording


def bids_errors(root):
    """What the official validator finds, which needs no network for it."""
    validator = Path(sys.executable).with_name("bids-validator-deno")
    done = subprocess.run(
        [validator, root, "--json"],
        capture_output=True,
        text=True,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"},
    )
    issues = json.loads(done.stdout)["issues"]["issues"]
    return [issue for issue in issues if issue["severity"] == "error"]

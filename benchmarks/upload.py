"""The web process's memory through uploads of growing size, each sent as one request.

Run: python -m benchmarks.upload [--megabytes 10 100 1024]

It starts `rolandic web` on a scratch data folder, which needs room for twice the largest file.
"""

import argparse
import hashlib
import os
import random
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import django
import psutil
import requests

_MB = 2**20
_SAMPLE_EVERY_S = 0.01


def prepare_study() -> tuple[str, str]:
    """A session of someone who has consented, and a token that may upload to it."""
    from django.core.management import call_command

    from backend.accounts.users import create_api_token, create_user
    from backend.consent.records import record_consent
    from backend.consent.versions import publish_consent
    from backend.participants.enrolment import enrol
    from backend.studies.creation import add_site, create_study
    from workers.protocols.files import load_protocol

    call_command("migrate", verbosity=0)
    pi = create_user("pi@example.org", os.urandom(16).hex())
    study = create_study(pi, "Benchmark", load_protocol("third-arm"))
    participant = enrol(pi, add_site(pi, study, "Lab", "LAB"))
    record_consent(pi, participant, publish_consent(pi, study, {"en": "Simulated."}), "en")
    return str(participant.sessions.all()[0].pk), create_api_token(pi, "Benchmark")


@contextmanager
def web_process() -> Iterator[tuple[str, psutil.Process]]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        words = ["-m", "frontend.commands", "web", "--inherited-socket", str(listener.fileno())]
        process = subprocess.Popen(
            [sys.executable, *words], pass_fds=[listener.fileno()], stdout=subprocess.DEVNULL
        )
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    try:
        yield url, psutil.Process(process.pid)
    finally:
        process.terminate()
        process.wait()


@contextmanager
def memory_samples(process: psutil.Process) -> Iterator[list[float]]:
    """Resident megabytes, for as long as the block runs."""
    samples, done = [process.memory_info().rss / _MB], threading.Event()

    def watch() -> None:
        while not done.wait(_SAMPLE_EVERY_S):
            samples.append(process.memory_info().rss / _MB)

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()


def upload(http: requests.Session, url: str, session: str, megabytes: int) -> bool:
    """Whether the server's hash is that of what was sent."""
    block, digest = random.Random(megabytes).randbytes(_MB), hashlib.sha256()

    def body() -> Iterator[bytes]:
        for _ in range(megabytes):
            digest.update(block)
            yield block

    length = {"Upload-Length": str(megabytes * _MB)}
    begun = http.post(f"{url}/api/v1/sessions/{session}/uploads/", headers=length)
    begun.raise_for_status()
    address = url + begun.headers["Location"]
    headers = {"Upload-Offset": "0", "Content-Type": "application/offset+octet-stream"}
    http.patch(address, body(), headers=headers).raise_for_status()
    recording = http.get(address).json()["recording"]
    return http.get(f"{url}/api/v1/recordings/{recording}/").json()["sha256"] == digest.hexdigest()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, nargs="+", default=[10, 100, 1024])
    sizes = parser.parse_args().megabytes
    with tempfile.TemporaryDirectory(prefix="rolandic-") as folder:
        for name in ("DATABASE_URL", "REDIS_URL", "ROLANDIC_S3_URL", "ROLANDIC_URL"):
            os.environ.pop(name, None)
        os.environ["ROLANDIC_LOG_LEVEL"] = "WARNING"
        os.environ |= {"ROLANDIC_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "backend.settings"}
        django.setup()
        session, token = prepare_study()
        with web_process() as (url, web), requests.Session() as http:
            http.headers.update({"Authorization": f"Bearer {token}", "Tus-Resumable": "1.0.0"})
            upload(http, url, session, 1)  # whatever the first upload imports is not counted
            print("| Upload | Memory before | Peak | Peak / before | Web CPU time | Same SHA-256 |")
            print("|---|---|---|---|---|---|")
            for megabytes in sizes:
                began = sum(web.cpu_times()[:2])
                with memory_samples(web) as samples:
                    same = upload(http, url, session, megabytes)
                before, peak = samples[0], max(samples)
                print(
                    f"| {megabytes:,} MB | {before:.0f} MB | {peak:.0f} MB | {peak / before:.2f} "
                    f"| {sum(web.cpu_times()[:2]) - began:.1f} s | {'yes' if same else 'NO'} |"
                )


if __name__ == "__main__":
    main()

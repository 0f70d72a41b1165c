"""From embedded mode, by a backup, to PostgreSQL, Redis and S3 behind a TLS proxy."""

import json
import zipfile
from collections import Counter

import boto3
import pytest
import requests
from moto.server import ThreadedMotoServer

from tests.examples.uploads import quick_protocol
from tests.system.deployment import Distributed, Embedded
from tests.system.lab import Lab

pytestmark = [pytest.mark.services, pytest.mark.xdist_group("moving")]

PUBLIC_URL = "https://rolandic.test"  # never looked up: requests go straight to the web process
PROXY = {"X-Forwarded-Proto": "https", "Host": "rolandic.test"}


@pytest.fixture(scope="module")
def s3():
    """The settings for an empty bucket."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    settings = {
        "AWS_ACCESS_KEY_ID": "tests",
        "AWS_SECRET_ACCESS_KEY": "tests",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ENDPOINT_URL": endpoint,
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in settings.items():
            patch.setenv(name, value)
        client = boto3.session.Session().client("s3", endpoint_url=endpoint)
    client.create_bucket(Bucket="study")
    yield settings | {"ROLANDIC_S3_URL": "s3://study/rolandic"}, client
    client.close()
    server.stop()


def everything(lab, session):
    """What the API says of a session, and the bytes of its files."""
    (result,) = lab.rows(f"sessions/{session}/results/")
    (recording,) = lab.rows(f"sessions/{session}/recordings/")
    (file,) = lab.rows(f"recordings/{recording['id']}/files/")
    paths = [f"results/{result['id']}/{part}/" for part in ("document", "arrays")]
    paths += [f"recordings/{recording['id']}/quality/", f"recording-files/{file['id']}/"]
    measures = lab.rows(f"results/{result['id']}/measures/")
    assert measures
    return result, recording, file, measures, [lab.call("GET", path).content for path in paths]


@pytest.fixture(scope="module")
def moved(tmp_path_factory, new_run, s3):
    folder = tmp_path_factory.mktemp("moving")
    with Embedded(folder / "old") as old:
        lab = Lab.found(old, json.dumps(quick_protocol().model_dump(mode="json")))
        person = lab.enrol()
        form = f"p/{person['token']}/forms/miq-3.first/"
        lab.post(form, answers=dict.fromkeys(lab.get(form)["order"], 5))
        lab.upload(session := person["sessions"][0]["id"], new_run())
        lab.result_of(session)
        before = everything(lab, session)
        with old.paused(old.process("quality")):
            lab.upload(unchecked := lab.new_session(), new_run())
            assert old.run("backup", folder / "old.zip").returncode == 0
    settings = s3[0] | {"ROLANDIC_URL": PUBLIC_URL, "WEB_PROCESSES": "2"}
    with Distributed(folder / "new", backup=folder / "old.zip", **settings) as new:
        lab.url, lab.headers = new.url, lab.headers | PROXY
        yield new, lab, {"session": session, "before": before, "unchecked": unchecked}
        print(new.output)


def test_results_and_files_are_identical_after_the_move(moved):
    _, lab, kept = moved
    assert everything(lab, kept["session"]) == kept["before"]


def test_work_that_was_waiting_is_done_on_the_new_server(moved, s3):
    server, lab, kept = moved
    lab.result_of(kept["unchecked"])
    s3[1].put_object(Bucket="study", Key="rolandic/ab/stray", Body=b"x")
    found = json.loads(server.run("verify", "--json").stdout)
    in_bucket = s3[1].list_objects_v2(Bucket="study", Prefix="rolandic/")["KeyCount"]
    assert found == {
        "checked": in_bucket - 1,
        "missing": [],
        "damaged": [],
        "orphans": ["ab/stray"],
    }
    assert not (server.folder / "files").exists()


def test_a_backup_of_the_new_server_holds_every_file_of_the_old(moved):
    server, *_ = moved
    old, new = server.folder.with_name("old.zip"), server.folder.with_name("new.zip")
    assert server.run("backup", new).returncode == 0
    with zipfile.ZipFile(old) as before, zipfile.ZipFile(new) as after:
        files = [name for name in before.namelist() if name.startswith("files/")]
        assert len(files) > 4
        assert all(before.read(name) == after.read(name) for name in files)
        for table in ("answer", "score", "measure", "user", "consent"):
            rows = [
                each.read(f"tables/backend_{table}.jsonl").split(b"\n") for each in (before, after)
            ]
            assert {b""} < set(rows[0]) <= set(rows[1])


def test_djangos_deployment_check_is_clean(moved):
    check = moved[0].run("manage", "check", "--deploy", "--fail-level", "WARNING")
    assert check.stdout == "System check identified no issues (0 silenced).\n", check.stderr


def test_plain_http_is_sent_on_to_https_except_for_the_health_check(moved):
    server, *_ = moved
    plain = requests.get(server.url, headers={"Host": "rolandic.test"}, allow_redirects=False)
    assert (plain.status_code, plain.headers["Location"]) == (301, f"{PUBLIC_URL}/")
    assert requests.get(f"{server.url}/healthz?only=web", allow_redirects=False).status_code == 200
    assert server.run("worker", "--queue", "analysis", "--check").returncode == 0


def test_sign_in_limits_hold_across_processes_for_the_address_behind_the_proxy(moved):
    server, *_ = moved
    token = "t" * 32

    def ask_for_reset(address, number):
        return requests.post(
            f"{server.url}/account/password/reset/",
            {"email": f"{number}@example.org", "csrfmiddlewaretoken": token},
            headers=PROXY | {"X-Forwarded-For": address, "Origin": PUBLIC_URL},
            cookies={"csrftoken": token},
            allow_redirects=False,
        ).status_code

    statuses = Counter(ask_for_reset("192.0.2.1", number) for number in range(24))
    assert statuses == {302: 20, 429: 4}
    assert ask_for_reset("192.0.2.2", 99) == 302

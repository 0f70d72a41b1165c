"""Through each fault, nothing acknowledged is lost or doubled, and work resumes by itself."""

import hashlib
import http.client
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import requests

from tests.system.lab import EMAIL, TUS_BYTES
from tests.system.services import has_ended, wait_for
from workers.celery import TASK, make_app


def assert_analysed_once(lab, session, content):
    result = lab.result_of(session)
    assert [each["id"] for each in lab.rows(f"sessions/{session}/results/")] == [result]
    (recording,) = lab.rows(f"sessions/{session}/recordings/")
    (file,) = lab.rows(f"recordings/{recording['id']}/files/")
    stored = lab.call("GET", f"recording-files/{file['id']}/").content
    assert (recording["state"], stored) == ("ready", content)
    assert file["sha256"] == hashlib.sha256(content).hexdigest()


def logged(server, since, **fields):
    return [entry for entry in server.log()[since:] if fields.items() <= entry.items()]


@pytest.fixture
def runner_of(server, lab, new_run):
    """The idle process in which a queue's jobs run. Pausing it holds the next one in mid-job."""

    def find(queue):
        if not server.process(queue).children():
            lab.upload(session := lab.new_session(), new_run())
            lab.result_of(session)
        (runner,) = server.process(queue).children()
        return runner

    return find


def test_a_quality_check_does_not_wait_for_an_analysis(server, lab, new_run, runner_of):
    first, second = lab.new_session(), lab.new_session()
    with server.paused(runner_of("analysis")):
        lab.upload(first, new_run())
        wait_for(lambda: lab.jobs(first, "analyse_session"), "an analysis")
        lab.upload(second, new_run())
        lab.check_in_state(second, "done")
        assert lab.get(f"sessions/{first}/")["result"] is None
    assert lab.result_of(first) != lab.result_of(second)


def test_a_job_delivered_twice_runs_once(server, lab, new_run):
    session, content = lab.new_session(), new_run()
    app = make_app(server.environment.get("REDIS_URL", ""), server.folder / "broker", 60)
    with server.paused(server.process("quality")), app, app.connection_for_write() as broker:
        lab.upload(session, content)
        job = lab.check_in_state(session, "queued")["id"]
        for _ in range(3):
            app.send_task(TASK, [job], queue="quality", connection=broker)
    assert_analysed_once(lab, session, content)
    lab.upload(later := lab.new_session(), new_run())  # its message is behind all of the copies
    lab.result_of(later)
    assert len(logged(server, 0, message="A job began", job=job)) == 1


def test_jobs_outlive_a_broker_that_comes_back_empty(server, lab, new_run):
    runs = {lab.new_session(): new_run() for _ in range(2)}
    sent, never_sent = runs
    with server.paused(server.process("quality")):
        lab.upload(sent, runs[sent])
        with server.broker_lost():
            lab.upload(never_sent, runs[never_sent])
    for session, content in runs.items():
        assert_analysed_once(lab, session, content)


def test_an_upload_goes_on_after_the_web_process_is_killed(server, lab, new_run):
    session, content = lab.new_session(), new_run()
    upload, third = lab.begin_upload(session, content), len(content) // 3
    lab.call("PATCH", upload, headers=TUS_BYTES | {"Upload-Offset": "0"}, data=content[:third])
    part = server.folder / "uploads" / upload.split("/")[1].replace("-", "")
    rest = {"Upload-Offset": str(third), "Content-Length": str(len(content) - third)}
    with closing(http.client.HTTPConnection(server.url.removeprefix("http://"))) as sender:
        headers = lab.headers | TUS_BYTES | rest
        sender.request("PATCH", f"/api/v1/{upload}", content[third : 2 * third], headers)
        wait_for(lambda: part.stat().st_size > third, "more bytes to arrive")
        server.kill("web")
    wait_for(lambda: server.health() == 200, "the web process to be back")
    assert third <= lab.offset(upload) <= 2 * third
    lab.send_rest(upload, content)
    assert_analysed_once(lab, session, content)


def test_a_job_and_an_answer_outlive_the_loss_of_the_database(server, lab, new_run, runner_of):
    person, content = lab.enrol(), new_run()
    session, form = person["sessions"][0]["id"], f"p/{person['token']}/forms/miq-3.first/"
    item, runner, since = lab.get(form)["order"][0], runner_of("quality"), len(server.log())
    answer = {"answers": [{"item": item, "value": 5}]}
    with ThreadPoolExecutor() as phone, server.paused(runner):
        lab.upload(session, content)
        lab.check_in_state(session, "running")
        with server.database_lost():
            runner.resume()
            saving = phone.submit(lab.call, "PATCH", form, json=answer)
            wait_for(lambda: server.health() == 503, "the loss to show")
            assert not saving.done()
    assert saving.result().json() == {"rejected": {}}
    assert lab.get(form)["answers"] == {item: 5}
    assert_analysed_once(lab, session, content)
    assert not logged(server, since, message="A job's attempt failed")


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_full_disk_refuses_new_bytes_and_only_delays_jobs(server, lab, new_run, runner_of):
    runs = {lab.new_session(): new_run() for _ in range(2)}
    running, refused = runs
    upload = lab.begin_upload(refused, runs[refused])
    runner, since = runner_of("quality"), len(server.log())
    with server.paused(runner):
        lab.upload(running, runs[running])
        job = lab.check_in_state(running, "running")["id"]
        with server.disk_full():
            runner.resume()
            headers = TUS_BYTES | {"Upload-Offset": "0"}
            refusal = lab.request("PATCH", upload, headers, data=runs[refused][:1000])
            assert refusal.status_code in (503, 507)
            assert refusal.json()["code"] == "disk-full"
            put_back = wait_for(lambda: logged(server, since, job=job, level="warning"), "a fault")
            assert "disk is full" in put_back[0]["message"]
    lab.send_rest(upload, runs[refused])
    for session, content in runs.items():
        assert_analysed_once(lab, session, content)
    assert not logged(server, since, message="A job's attempt failed")


def test_a_job_that_always_runs_out_of_memory_stops_after_three_tries(server, lab, new_run):
    session, content = lab.new_session(), new_run()
    with server.paused(server.process("quality")):
        small = {"ROLANDIC_JOB_MEMORY_BYTES": str(20 * 2**20)}
        cramped = server.launch("worker", "--queue", "quality", **small)
        lab.upload(session, content)
        job = lab.check_in_state(session, "failed")
        cramped.terminate()
        assert cramped.wait() == 0
    assert (job["attempts"], job["error_code"]) == (3, "out-of-memory")
    assert "limit of 20 MB" in job["error"]
    lab.post(f"jobs/{job['id']}/retry/")
    assert_analysed_once(lab, session, content)


def test_a_job_is_taken_up_again_after_its_worker_is_killed(server, lab, new_run, runner_of):
    session, content, runner = lab.new_session(), new_run(), runner_of("quality")
    with server.paused(runner):
        lab.upload(session, content)
        lab.check_in_state(session, "running")
        server.kill("quality")
    wait_for(lambda: has_ended(runner), "the job's process to follow its worker")
    assert_analysed_once(lab, session, content)
    assert lab.check_in_state(session, "done")["attempts"] >= 2


def test_after_it_all_the_files_are_whole_and_the_log_holds_nothing_personal(server, lab):
    token, since = lab.enrol()["token"], len(server.log())
    for path in (f"/p/{token}/", f"/p/{token}/nowhere/", "/?name=Private", "/account/login/"):
        requests.post(server.url + path, {"login": EMAIL})
    requests.get(f"{server.url}/p/{token}/", headers={"Host": "private.invalid"})
    wait_for(lambda: logged(server, since, status=400), "the last request's line")
    assert logged(server, since, route="/p/<str:link>/")
    assert not re.search(f"private|{token}|{lab.token}|NOR-|a-password", server.output, re.I)
    assert [e for e in server.log() if "errors" in e and e["logger"].startswith("backend")] == []
    verified = server.run("verify")
    assert verified.stdout.endswith("0 missing, 0 damaged. Orphans, which no row names: 0.\n")

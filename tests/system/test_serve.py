import signal
import socket
import sqlite3
from contextlib import closing

import psutil
import pytest
import requests

from tests.system.deployment import Embedded
from tests.system.lab import EMAIL, Lab, post_form
from tests.system.services import has_ended, wait_for

pytestmark = pytest.mark.xdist_group("serve")


def assert_refused(done, *words):
    assert done.returncode == 1
    assert len(done.stderr.splitlines()) == 1, done.stderr
    assert all(word in done.stderr for word in words), done.stderr


def test_a_servers_life_from_first_start_to_an_upgrade_too_far(tmp_path):
    with Embedded(tmp_path / "dätä folder") as server:
        addresses = psutil.Process(server.serve.pid).net_connections()
        assert {each.laddr.ip for each in addresses if each.status == "LISTEN"} == {"127.0.0.1"}
        assert server.folder.stat().st_mode & 0o777 == 0o700
        lab = Lab.found(server)
        assert requests.get(server.first_account_link()).status_code == 404
        assert_refused(server.run("serve", "--port", "0"), "already running", "--data-dir")
        everyone = server.processes()
        server.serve.send_signal(signal.SIGINT)
        assert server.serve.wait() == 0
        assert len(everyone) > 3
        assert all(map(has_ended, everyone))
        assert server.output.endswith("Stop with Ctrl-C.\n")

    with Embedded(server.folder) as server:
        assert "first-account" not in server.output
        assert len(Lab(server.url, lab.token).rows("studies/")) == 1
        reset = server.run("manage", "reset_password", EMAIL.upper(), ROLANDIC_URL=server.url)
        with requests.Session() as browser:
            new = dict.fromkeys(("password1", "password2"), "another long password")
            post_form(browser, reset.stdout.split()[-1], **new)
            signing_in = {"login": EMAIL, "password": new["password1"]}
            assert "Simulated study" in post_form(browser, server.url, **signing_in).text
        everyone = server.processes()
        server.serve.kill()
        wait_for(lambda: all(map(has_ended, everyone)), "the children to follow their parent")

    with closing(sqlite3.connect(server.folder / "rolandic.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations VALUES (999, 'backend', '9999_x', '2099-01-01')"
        )
    assert_refused(server.run("serve", "--port", "0"), "newer release")


def test_a_port_that_is_taken_is_refused_before_anything_is_written(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert_refused(Embedded(tmp_path / "data").run("serve", "--port", port), port, "--port")
    assert not (tmp_path / "data").exists()


def test_a_data_folder_of_a_newer_format_is_refused(tmp_path):
    (tmp_path / "format").write_text("2\n")
    assert_refused(Embedded(tmp_path).run("serve", "--port", "0"), "format 2", "Upgrade")
    assert [path.name for path in tmp_path.iterdir()] == ["format"]


def test_a_mistyped_folder_is_not_backed_up_as_an_empty_server(tmp_path):
    done = Embedded(tmp_path / "mistyped").run("backup", tmp_path / "backup.zip")
    assert_refused(done, "no data", "mistyped")
    assert list(tmp_path.iterdir()) == []

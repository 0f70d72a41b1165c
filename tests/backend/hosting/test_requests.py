import asyncio
import gzip
import io
import json
import logging
import sqlite3
import sys

import pytest
from django.db import OperationalError
from django.http import FileResponse
from django.templatetags.static import static
from django.urls import reverse

from backend import rates
from backend.asgi import application
from backend.environment import package_folder
from backend.handler import Handler
from backend.logs import JsonLines
from backend.outages import outage_behind
from tests.cast import client_of


def test_plotly_is_compressed_and_kept_by_browsers(client):
    url = static("plotly/plotly.min.js")
    response = client.get(url, headers={"Accept-Encoding": "gzip, br"})
    original = (package_folder("plotly") / "package_data" / "plotly.min.js").read_bytes()
    assert gzip.decompress(response.content) == original
    assert int(response["Content-Length"]) == len(response.content) < len(original) / 3
    assert "immutable" in response["Cache-Control"]
    assert "Content-Encoding" not in client.head(url)


@pytest.mark.parametrize("announced", [True, False])
def test_a_body_over_the_limit_is_refused_before_it_is_all_read(announced):
    headers = [(b"content-length", b"%d" % 2**30)] if announced else []
    scope = {"type": "http", "method": "POST", "path": "/api/v1/studies/", "headers": headers}
    megabytes, sent = [], []

    async def receive():
        megabytes.append(1)
        return {"type": "http.request", "body": bytes(2**20), "more_body": True}

    async def send(message):
        sent.append(message)

    asyncio.run(application(scope, receive, send))
    assert (sent[0]["status"], json.loads(sent[1]["body"])["code"]) == (413, "too-large")
    assert len(megabytes) == (0 if announced else 5)


@pytest.mark.parametrize("pieces_heard", [1, 3, 99])
def test_a_download_is_closed_whenever_its_caller_hangs_up(
    transactional_db, monkeypatch, pieces_heard
):
    file, sent = io.BytesIO(bytes(2**20)), []
    monkeypatch.setattr(Handler, "get_response", lambda *_: FileResponse(file))
    scope = {"type": "http", "method": "GET", "path": "/file", "headers": []}

    async def download():
        messages = asyncio.Queue()
        messages.put_nowait({"type": "http.request"})

        async def send(message):
            sent.append(message)
            if len(sent) == pieces_heard or message == {"type": "http.response.body"}:
                messages.put_nowait({"type": "http.disconnect"})

        await Handler()(scope, messages.get, send)

    asyncio.run(download())
    assert file.closed
    assert (sum(len(each.get("body", b"")) for each in sent) == 2**20) == (pieces_heard == 99)


def test_two_processes_together_grant_no_more_than_the_limit(db):
    one, other = rates.Allowances(), rates.Allowances()
    granted = [each.spend("caller", 7, 205) for _ in range(150) for each in (one, other)]
    assert sum(granted) == 205
    assert one.spend("another caller", 7, 205)
    assert one.spend("caller", 8, 205)


def test_the_api_limits_each_account_and_says_when_to_come_back(cast, settings, monkeypatch):
    settings.API_REQUESTS_PER_MINUTE = 2
    monkeypatch.setattr(rates, "_minute", lambda: 1)
    monkeypatch.setattr(rates.ApiRate, "allowances", rates.Allowances())
    client, url = client_of(cast.pi), reverse("api:studies")
    responses = [client.get(url) for _ in range(3)]
    assert [each.status_code for each in responses] == [200, 200, 429]
    assert 0 < int(responses[-1]["Retry-After"]) <= 60
    assert client_of(cast.staff).get(url).status_code == 200


def test_health_names_what_is_missing(db, client):
    response = client.get("/healthz")
    assert response.status_code == 503
    assert [part for part, up in response.json().items() if up] == ["database", "broker"]
    assert client.get("/healthz?only=web").status_code == 200


def test_a_request_to_another_host_is_told_the_right_one(client, settings):
    response = client.get("/", headers={"Host": "192.0.2.1"})
    assert (response.status_code, settings.PUBLIC_URL in response.text) == (400, True)


def test_a_fault_in_a_query_is_no_outage():
    database = sqlite3.connect(":memory:")
    with pytest.raises(sqlite3.OperationalError) as raised:
        database.execute("SELECT no_such_column")
    database.close()
    error = OperationalError()
    error.__cause__ = raised.value
    assert outage_behind(error) is None


@pytest.mark.parametrize("logger", ["django.request", "uvicorn.error", "some.library"])
def test_an_error_is_logged_by_its_place_and_not_its_text(logger):
    try:
        int("Private answer")
    except ValueError:
        record = logging.LogRecord(logger, 40, "", 0, "Error: %s", ("/p/Private/",), sys.exc_info())
    line = JsonLines().format(record)
    assert "Private" not in line
    (error,) = json.loads(line)["errors"]
    assert (error["type"], error["trace"][0].partition(":")[0]) == ("ValueError", __name__)
    assert "Private answer" in JsonLines(with_texts=True).format(record)

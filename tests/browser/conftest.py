"""Chromium, and the ASGI application served from this process over the test database."""

import socket
import threading
import time

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from tests.cast import client_of
from tests.needs import CHROMIUM

PHONE = {"width": 375, "height": 740}
DESKTOP = {"width": 1280, "height": 860}
PATIENCE_MS = 60_000


@pytest.hookimpl(tryfirst=True)
def pytest_itemcollected(item):
    item.add_marker(pytest.mark.browser)


@pytest.fixture
def chromium(monkeypatch):
    # Playwright keeps an event loop running in this thread, which Django takes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        yield browser
        browser.close()
        from django.db import connections

        connections.close_all()


@pytest.fixture
def server(transactional_db, storage_folder, settings):
    """The address of a running server with no worker: call `run_jobs` to act as one."""
    from backend.asgi import application

    listener = socket.create_server(("127.0.0.1", 0))
    settings.PUBLIC_URL = f"http://127.0.0.1:{listener.getsockname()[1]}"
    config = uvicorn.Config(
        application, lifespan="off", ws="none", log_config=None, timeout_graceful_shutdown=3
    )
    running = uvicorn.Server(config)
    thread = threading.Thread(target=running.run, args=([listener],), daemon=True)
    thread.start()
    while not running.started and thread.is_alive():
        time.sleep(0.01)
    yield settings.PUBLIC_URL
    running.should_exit = True
    thread.join()


@pytest.fixture
def new_page(chromium):
    """Opens a page in a fresh profile. A script error, a 500 or a blocked file fails the test."""
    faults = []

    def open_at(base_url, *, phone=False, dark=False):
        context = chromium.new_context(
            base_url=base_url,
            viewport=PHONE if phone else DESKTOP,
            color_scheme="dark" if dark else "light",
        )
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("response", lambda reply: reply.status == 500 and faults.append(reply.url))
        page.on(
            "console",
            lambda line: "Content Security Policy" in line.text and faults.append(line.text),
        )
        return page

    yield open_at
    assert faults == []


@pytest.fixture
def browse(server, new_page):
    """`browse(user)` gives a page on `server` signed in as that user; `browse()` as nobody."""

    def open_as(user=None, **options):
        page = new_page(server, **options)
        if user:
            cookie = client_of(user).cookies["sessionid"]
            page.context.add_cookies([{"name": cookie.key, "value": cookie.value, "url": server}])
        return page

    return open_as

import pytest

from backend.jobs import running, sending
from backend.jobs.queueing import enqueue


@pytest.fixture
def job(cast):
    return enqueue("analyse_session", cast.session)


@pytest.fixture
def handle_with(monkeypatch):
    """Puts a function in the place of every job's handler."""
    return lambda handler: monkeypatch.setattr(running, "import_string", lambda _: handler)


@pytest.fixture
def broker(settings, tmp_path):
    """The folder of an empty broker."""
    settings.DATA_DIR = tmp_path
    sending.celery_app.cache_clear()
    yield tmp_path / "broker"
    sending.celery_app.cache_clear()

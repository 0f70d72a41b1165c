"""Fixtures for tests that use the database."""

import pytest
from django.core.cache import cache
from django.db.backends.sqlite3.base import DatabaseWrapper


@pytest.fixture(autouse=True, scope="session")
def _let_teardown_empty_the_audit_log():
    """Django empties SQLite's tables with DELETE, which the log's trigger refuses.

    The trigger comes back with the post_migrate signal that follows the flush.
    """
    sql_flush = DatabaseWrapper.ops_class.sql_flush

    def without_trigger(*arguments, **options):
        return ["DROP TRIGGER IF EXISTS audit_no_delete", *sql_flush(*arguments, **options)]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseWrapper.ops_class, "sql_flush", without_trigger)
        yield


@pytest.fixture
def storage_folder(settings, tmp_path):
    """An empty file storage for this test alone."""
    folder = tmp_path / "files"
    own = {**settings.STORAGES["default"], "OPTIONS": {"location": folder}}
    settings.STORAGES = {**settings.STORAGES, "default": own}
    return folder


@pytest.fixture
def cast(db, storage_folder):
    from tests.cast import assemble

    cache.clear()
    return assemble()

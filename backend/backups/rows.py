"""Tables as lines of JSON that are the same on SQLite and PostgreSQL, and lose nothing.

Django's own serialisers cut times to milliseconds and cannot tell JSON's null from SQL's.
"""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps.registry import Apps
from django.db import connection
from django.db.models import Field, JSONField, Model, TextField
from django.db.models.functions import Cast

_BATCH = 2000
# Migrations fill these anew, or they describe processes and sign-ins that a restore has ended.
_LEFT_OUT = {
    "auth",
    "contenttypes",
    "sessions",
    "backend.filedeletion",
    "backend.heartbeat",
    "backend.requestcount",
}


def kept_models(apps: Apps) -> dict[str, type[Model]]:
    """By their tables' names."""
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if not {model._meta.app_label, model._meta.label_lower} & _LEFT_OUT
    }


def fields_of(model: type[Model]) -> dict[str, Field[Any, Any]]:
    """By their columns' names."""
    return {str(field.column): field for field in model._meta.concrete_fields}


def dump_rows(model: type[Model]) -> Iterator[bytes]:
    values: list[Any] = [
        Cast(field.name, TextField()) if isinstance(field, JSONField) else field.attname
        for field in fields_of(model).values()
    ]
    for row in model._base_manager.order_by("pk").values_list(*values).iterator(_BATCH):
        yield json.dumps(row, default=str).encode() + b"\n"


def load_rows(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> None:
    """Straight into the table, so that no default, signal or clock changes a value."""
    fields, quote = [fields_of(model)[column] for column in columns], connection.ops.quote_name
    statement = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) "
        f"VALUES ({', '.join(['%s'] * len(columns))})"
    )
    rows = (list(map(_for_database, fields, json.loads(line))) for line in lines)
    with connection.cursor() as cursor:
        while batch := list(itertools.islice(rows, _BATCH)):
            cursor.executemany(statement, batch)


def _for_database(field: Field[Any, Any], value: Any) -> Any:
    if value is None:
        return None
    value = json.loads(value) if isinstance(field, JSONField) else field.to_python(value)
    return field.get_db_prep_value(value, connection)

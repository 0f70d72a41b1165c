"""Schemathesis over every operation, as a PI and on rows that exist.

ROLANDIC_TEST_EXAMPLES=100 searches further than the few examples of a usual run.
"""

import os
import re

import hypothesis
import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from drf_spectacular.generators import SchemaGenerator
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from backend.accounts.users import create_api_token
from backend.models.base import Record
from backend.uploads.streaming import CONTENT_TYPE
from tests.examples import add_examples

EXAMPLES = int(os.environ.get("ROLANDIC_TEST_EXAMPLES", 3))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


schemathesis.serializer.alias(CONTENT_TYPE, "application/octet-stream")


@pytest.fixture
def application(settings):
    """Takes back what each request changed, so that a DELETE does not empty the rest."""
    handler = WSGIHandler()
    settings.ALLOWED_HOSTS = ["localhost"]

    def taken_back(environ, start_response):
        with transaction.atomic():
            response = handler(environ, start_response)
            body = b"".join(response)
            response.close()
            transaction.set_rollback(True)
        return [body]

    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield taken_back
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def try_out(operation, examples, token):
    """The statuses that the operation gave."""
    ids = {name: str(each.pk) for name, each in examples.items() if isinstance(each, Record)}
    names = re.findall(r"{(\w+)}", operation.path)
    path = {name: ids.get(name) or str(examples[name]) for name in names}
    statuses = set()

    def send(case):
        if isinstance(case.body, dict):  # a random id would never get past the first check
            case.body |= {
                k: ids[k] for k, v in case.body.items() if k in ids and isinstance(v, str)
            }
        response = case.call(headers={"Authorization": f"Bearer {token}"})
        statuses.add(response.status_code)
        case.validate_response(response, checks=CHECKS)

    modes = [schemathesis.GenerationMode.POSITIVE]
    if operation.body or operation.query:
        modes.append(schemathesis.GenerationMode.NEGATIVE)
    for mode in modes:
        quickly = hypothesis.settings(
            max_examples=EXAMPLES if operation.body or operation.query else 1,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        cases = operation.as_strategy(generation_mode=mode, path_parameters=path)
        try:
            quickly(hypothesis.given(case=cases)(send))()
        except (hypothesis.errors.Unsatisfiable, pytest.skip.Exception):
            assert statuses, "Not even a valid request could be made."
    return statuses


def test_no_request_gives_a_server_error_or_departs_from_the_schema(cast, application):
    examples, token = add_examples(cast), create_api_token(cast.pi, "Tests")
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", application)
    faults, succeeded = [], []
    for operation in (each.ok() for each in schema.get_all_operations()):
        try:
            succeeded.append(min(try_out(operation, examples, token)) < 300)
        except (Exception, BaseExceptionGroup) as fault:
            causes = getattr(fault, "exceptions", [fault])
            faults.append(f"{operation.label}: {' | '.join(map(str, causes))}")
    assert not faults, "\n\n".join(faults)
    assert sum(succeeded) > 0.6 * len(succeeded) > 50


def test_every_list_is_paged(db):
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    replies = {
        path: each["get"]["responses"]["200"].get("content", {}).get("application/json")
        for path, each in paths.items()
        if "get" in each
    }
    shapes = {path: reply["schema"] for path, reply in replies.items() if reply}
    assert sum("Paginated" in shape.get("$ref", "") for shape in shapes.values()) > 20
    assert [path for path, shape in shapes.items() if shape.get("type") == "array"] == []

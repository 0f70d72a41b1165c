"""An id in a request's body must be checked as one in its URL is."""

import json
from html.parser import HTMLParser
from urllib.parse import urlencode, urljoin
from uuid import UUID

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from drf_spectacular.generators import SchemaGenerator

from backend.models import Cohort, Participant, Session, Site
from backend.participants.enrolment import enrol
from backend.studies.creation import add_cohort, add_site
from tests.cast import client_of
from tests.examples import add_examples
from tests.routes import declared_routes, send


@pytest.fixture
def foreign(cast):
    """By visitor, rows that exist and that they may not use here."""
    site = add_site(cast.outsider, cast.other_study, "Elsewhere", "ELS")
    person = enrol(cast.outsider, site)
    of_another_study = {
        Site: site,
        Cohort: add_cohort(cast.outsider, cast.other_study, "Theirs"),
        Participant: person,
        Session: person.sessions.first(),
    }
    of_another_site = {
        Site: cast.other_site,
        Participant: cast.other_participant,
        Session: cast.other_participant.sessions.first(),
    }
    return {"pi": of_another_study, "staff": of_another_study | of_another_site}


def model_of(value, models):
    try:
        return next((m for m in models if m.objects.filter(pk=UUID(value)).exists()), None)
    except ValueError:
        return None


def writes(client, method, url, body, content_type):
    with CaptureQueriesContext(connection) as queries:
        response, _ = send(client, method, url, body, content_type)
    assert response.status_code < 500
    changes = ('INSERT INTO "backend_', 'UPDATE "backend_', 'DELETE FROM "backend_')
    return response, [query["sql"] for query in queries if query["sql"].startswith(changes)]


def id_fields():
    """Each API operation's body fields that hold an id, from the OpenAPI description."""
    schema = SchemaGenerator().get_schema(public=True)
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            content = operation.get("requestBody", {}).get("content", {})
            if name := content.get("application/json", {}).get("schema", {}).get("$ref"):
                body = schema["components"]["schemas"][name.rsplit("/", 1)[1]]
                for field, described in body.get("properties", {}).items():
                    if described.get("format") == "uuid":
                        yield path, method, field


@pytest.mark.parametrize("visitor", ["staff", "pi"])
def test_the_api_refuses_foreign_ids(cast, foreign, visitor):
    examples, client, tried = add_examples(cast), client_of(getattr(cast, visitor)), set()
    ids = {name: getattr(example, "pk", example) for name, example in examples.items()}
    for path, method, field in id_fields():
        if "{link}" in path or "{sign_up}" in path:  # no role there: see the consent tests
            continue
        for row in foreign[visitor].values():
            body = json.dumps({field: str(row.pk)})
            response, written = writes(client, method, path.format(**ids), body, "application/json")
            if response.status_code not in (403, 404):
                assert field in response.json().get("fields", {}), (path, field)
                tried.add(field)
            assert written == []
    assert {"cohort", "session"} <= tried


class Forms(HTMLParser):
    """The POST forms of a page, each field with a value that a person might give it."""

    def __init__(self, page):
        super().__init__()
        self.forms, self.fields, self.select = [], {}, None
        self.feed(page)

    def handle_starttag(self, tag, pairs):
        given = dict(pairs)
        if tag == "form":
            self.fields = {}
            if given.get("method") == "post" or "hx-post" in given:
                self.forms.append((given.get("hx-post") or given.get("action", ""), self.fields))
        elif tag == "select":
            self.select = given.get("name")
        elif tag == "option" and given.get("value"):
            self.fields.setdefault(self.select, given["value"])
        elif tag in ("input", "textarea") and "name" in given:
            typed = "typed@example.org" if "required" in given else ""
            self.fields.setdefault(given["name"], given.get("value") or typed)


@pytest.mark.parametrize("visitor", ["staff", "pi"])
def test_every_form_that_offers_ids_refuses_foreign_ones(cast, foreign, visitor):
    examples, client, proven = add_examples(cast), client_of(getattr(cast, visitor)), set()
    encoding = "application/x-www-form-urlencoded"
    for each in declared_routes():
        if "get" not in each.rules or each.pattern.startswith("api/"):
            continue
        url = each.url(examples)
        for action, fields in Forms(send(client, "get", url)[1]).forms:
            for name, value in fields.items():
                if model := model_of(value, foreign[visitor]):
                    target = urljoin(url, action)
                    changed = fields | {name: foreign[visitor][model].pk}
                    assert writes(client, "post", target, urlencode(changed), encoding)[1] == []
                    if writes(client, "post", target, urlencode(fields), encoding)[1]:
                        proven.add((target, name))
    assert (reverse("enrol", args=[cast.study.pk]), "site") in proven
    assert len(proven) >= 4

"""Every route and method in the URL configuration, against every kind of visitor."""

import re

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import path, reverse

from backend.access.routes import route
from backend.access.rules import Audience, Permission
from backend.models.ancestry import site_of
from backend.models.base import Record
from tests.cast import client_of
from tests.examples import add_examples
from tests.routes import all_routes, declared_routes, is_allauths, send, undeclared, walk

METHODS = ["get", "head", "post", "put", "patch", "delete", "options"]
VISITORS = ["anonymous", "participant", "staff", "other_staff", "outsider", "analyst", "pi"]

# Written out again, apart from the rules' own table. Staff hold theirs at their own site.
ADMITS = {
    Permission.VIEW: {"pi", "analyst", "staff", "other_staff"},
    Permission.VIEW_IDENTIFYING: {"pi", "staff", "other_staff"},
    Permission.RUN_VISITS: {"pi", "staff", "other_staff"},
    Permission.EXPORT: {"pi", "analyst"},
    Permission.MANAGE: {"pi"},
    Audience.ANYONE: set(VISITORS),
    Audience.LINK_HOLDER: {"participant"},
    Audience.SIGNED_IN: {"pi", "analyst", "staff", "other_staff", "outsider"},
    Audience.STUDY_CREATORS: {"pi", "outsider"},
}


def is_turned_away(response):
    to_sign_in = response.get("Location", "").startswith(reverse("account_login") + "?next=")
    return to_sign_in or response.status_code in (401, 403, 404)


def is_admitted(visitor, rule, subject, cast):
    if visitor not in ADMITS[rule]:
        return False
    if subject is None or subject.scope.site is None or visitor not in ("staff", "other_staff"):
        return True
    if site_of(subject) is None:
        return subject.scope.shared_without_site
    return site_of(subject) == (cast.site if visitor == "staff" else cast.other_site)


def secrets_kept_from(visitor, cast):
    identifying = ["Private", "private@"]
    of_the_site = [cast.site.name, cast.participant.code, str(cast.participant.pk)]
    of_the_other_site = [cast.other_site.name, cast.other_participant.code]
    everything = [*identifying, *of_the_site, *of_the_other_site, cast.study.name]
    return {
        "anonymous": everything,
        "outsider": everything,
        "participant": of_the_other_site,
        "staff": of_the_other_site,
        "other_staff": identifying + of_the_site,
        "analyst": identifying,
        "pi": [],
    }[visitor] + ([] if visitor == "outsider" else [cast.other_study.name])


def test_every_route_declares_its_rules():
    assert undeclared(all_routes()) == []


def test_a_route_without_a_rule_is_caught():
    assert undeclared(walk([path("forgotten/", HttpResponse)])) == ["forgotten/"]


@pytest.mark.parametrize(
    ("pattern", "rule"), [("x/<uuid:site>/", Audience.SIGNED_IN), ("x/", Permission.VIEW)]
)
def test_a_rule_that_would_guard_nothing_cannot_be_declared(pattern, rule):
    with pytest.raises(ImproperlyConfigured):
        route(pattern, HttpResponse, name="x", get=rule)


@pytest.mark.parametrize("visitor", VISITORS)
def test_each_route_admits_whom_it_should_and_leaks_nothing(cast, visitor):
    examples = add_examples(cast)
    if visitor != "participant":
        examples["link"] = "not-their-link"
    faults = []
    client = client_of(getattr(cast, visitor)) if visitor in VISITORS[2:] else Client()
    cookies = client.cookies.output(header="", sep=";")
    for each in declared_routes():
        url = each.url(examples)
        rows = [examples[name] for name in each.arguments if isinstance(examples[name], Record)]
        for method in METHODS:
            rule = each.rules.get(method)
            if rule is None and visitor not in ("anonymous", "pi"):
                continue
            client.cookies.load(cookies)  # a route may have signed them out
            response, text = send(client, method, url)
            seen = f"{method.upper()} {each.pattern} gave {response.status_code}"
            if rule is None:
                if response.status_code != 405:
                    faults.append(f"{seen} without a rule")
            elif not is_admitted(visitor, rule, next(iter(rows), None), cast):
                if not is_turned_away(response):
                    faults.append(f"{seen}, not a refusal")
            elif rule is not Audience.ANYONE and each.arguments and is_turned_away(response):
                faults.append(f"{seen} to someone it should admit")
            if rule is not Audience.ANYONE or not each.arguments:  # else the token is the key
                told = text.replace(url, "")  # the sign-in page is given the address to return to
                leaked = [word for word in secrets_kept_from(visitor, cast) if word in told]
                faults += [f"{seen} and showed {word}" for word in leaked]
    assert not faults, "\n".join(faults)


def test_an_analyst_changes_nothing(cast):
    """Beyond exports and the jobs that draw figures, no request of theirs writes to the study."""
    examples, client, written = add_examples(cast), client_of(cast.analyst), set()
    examples["link"] = "not-their-link"
    for each in declared_routes():
        for method in each.rules:
            with CaptureQueriesContext(connection) as queries:
                send(client, method, each.url(examples))
            sql = "\n".join(query["sql"] for query in queries)
            written |= set(re.findall(r'^(?:INSERT INTO|UPDATE|DELETE FROM) "(\w+)"', sql, re.M))
    assert "backend_auditentry" in written
    assert written <= {"backend_auditentry", "backend_export", "backend_job", "django_session"}


def test_allauths_pages_show_nothing_of_a_study(cast):
    add_examples(cast)
    plain = [each for each in all_routes() if is_allauths(each) and "<" not in each.pattern]
    assert len(plain) > 10
    for client in (Client(), client_of(cast.outsider)):
        for each in plain:
            response, text = send(client, "get", "/" + each.pattern)
            assert response.status_code < 500
            assert not any(word in text for word in secrets_kept_from("outsider", cast))

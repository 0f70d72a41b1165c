"""The URL configuration as a list, for tests that must cover every route."""

import re
from dataclasses import dataclass

from django.core.cache import cache
from django.db import transaction
from django.urls import URLResolver, get_resolver

from tests.responses import text_of


@dataclass
class Route:
    pattern: str
    view: object

    @property
    def rules(self):
        return getattr(self.view, "rules", None)

    @property
    def arguments(self):
        return re.findall(r"<(?:\w+:)?(\w+)>", self.pattern)

    def url(self, examples):
        def example(match):
            value = examples[match[1]]
            return str(getattr(value, "pk", value))

        return "/" + re.sub(r"<(?:\w+:)?(\w+)>", example, self.pattern)


def walk(patterns, prefix=""):
    for entry in patterns:
        if isinstance(entry, URLResolver):
            yield from walk(entry.url_patterns, prefix + str(entry.pattern))
        else:
            yield Route(prefix + str(entry.pattern), entry.callback)


def is_allauths(each):
    return each.pattern.startswith("account/") and each.view.__module__.startswith("allauth.")


def undeclared(routes):
    return [each.pattern for each in routes if not each.rules and not is_allauths(each)]


def all_routes():
    return list(walk(get_resolver().url_patterns))


def declared_routes():
    return [each for each in all_routes() if each.rules]


def send(client, method, url, *body):
    """The response and its text, with whatever the request changed taken back."""
    cache.clear()  # the rate limits
    with transaction.atomic():
        response = client.generic(method.upper(), url, *body)
        text = text_of(response)
        transaction.set_rollback(True)
    return response, text

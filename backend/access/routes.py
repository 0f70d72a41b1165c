"""Routes that carry their access rules.

`route("sessions/<uuid:session>/", view, name=..., get=Permission.VIEW)` hands the view the
Session itself, fetched and authorised, so a view has no id that it could forget to check.
A method without a rule is not served.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any
from uuid import UUID

from django.apps import apps
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ImproperlyConfigured, PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django_htmx.middleware import HtmxDetails

from backend.access.rules import Audience, Permission, Rule, belongs_to, fetch, open_link
from backend.models import User
from backend.models.base import Record

Rules = Mapping[str, Rule]


class PageRequest(HttpRequest):
    """A request that has passed its route's rule."""

    user: User
    htmx: HtmxDetails


class SignInNeeded(Exception):
    pass


def route(pattern: str, view: Any, *, name: str, **rules: Rule) -> URLPattern:
    """Declare a page (a function) or an API view (a class), with one rule per HTTP method."""
    if "<uuid:" not in pattern and any(isinstance(rule, Permission) for rule in rules.values()):
        raise ImproperlyConfigured(f"{name}: a permission needs a <uuid:...> row to apply to.")
    if "<uuid:" in pattern and any(isinstance(rule, Audience) for rule in rules.values()):
        raise ImproperlyConfigured(f"{name}: a <uuid:...> row needs a permission to guard it.")
    if "get" in rules:
        rules.setdefault("head", rules["get"])
    if isinstance(view, type):
        guarded = view.as_view(rules=rules, http_method_names=list(rules))  # type: ignore[attr-defined]
    else:
        guarded = _guard_page(view, rules)
    guarded.rules = rules
    return path(pattern, guarded, name=name)


def authorise(user: User | AnonymousUser, rule: Rule, arguments: dict[str, Any]) -> dict[str, Any]:
    """Apply the rule, and give back the URL's arguments with rows in place of ids."""
    if rule is Audience.ANYONE:
        return arguments
    if rule is Audience.LINK_HOLDER:
        return arguments | {"link": open_link(arguments["link"])}
    if not isinstance(user, User):
        raise SignInNeeded
    if isinstance(rule, Audience):
        if not belongs_to(user, rule):
            raise PermissionDenied("Your account does not allow this. Ask whoever runs the server.")
        return arguments
    return {
        name: fetch(user, _model_named(name), rule, value) if isinstance(value, UUID) else value
        for name, value in arguments.items()
    }


def _model_named(name: str) -> type[Record]:
    return apps.get_model("backend", name.replace("_", ""))


def _guard_page(view: Callable[..., HttpResponseBase], rules: Rules) -> Any:
    @wraps(view)
    def guarded(request: Any, **arguments: Any) -> HttpResponseBase:
        rule = rules.get(request.method.lower())
        if rule is None:
            return HttpResponseNotAllowed([method.upper() for method in rules])
        request.began_at = timezone.now()
        try:
            arguments = authorise(request.user, rule, arguments)
        except SignInNeeded:
            return _to_sign_in(request)
        if isinstance(rule, Permission):
            request.subject = next(row for row in arguments.values() if isinstance(row, Record))
        return view(request, **arguments)

    return guarded


def _to_sign_in(request: PageRequest) -> HttpResponse:
    if request.htmx:  # a redirect would put the sign-in page inside a fragment
        return HttpResponse(status=401, headers={"HX-Redirect": reverse("account_login")})
    return redirect_to_login(request.get_full_path())

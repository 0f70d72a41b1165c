"""What every participant page shares: its language, its frame and its kind of route."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, reverse
from django.utils import translation
from django.views.decorators.csrf import csrf_exempt

from backend.access.routes import route
from backend.access.rules import Audience
from backend.languages import LANGUAGE_NAMES, languages_at, page_language
from backend.links.private import choose_language, language_of
from backend.models import Link, Participant, Site


def frame(site: Site, language: str) -> dict[str, Any]:
    others = [code for code in languages_at(site) if code != language]
    return {
        "site": site,
        "study": site.study,
        "other_languages": [(code, LANGUAGE_NAMES[code]) for code in others],
    }


@dataclass(frozen=True)
class Visit:
    """A request that came through a private link."""

    request: HttpRequest
    link: Link
    token: str

    @property
    def participant(self) -> Participant:
        return self.link.participant

    @property
    def language(self) -> str:
        return language_of(self.link)

    def show(self, template: str, **context: Any) -> HttpResponse:
        shared = frame(self.participant.site, self.language) | {"visit": self}
        return render(self.request, f"participant/{template}.html", shared | context)

    def go(self, page: str = "home", **query: str) -> HttpResponse:
        return redirect(reverse(f"participant-{page}", args=[self.token], query=query or None))


def link_route(
    pattern: str, view: Callable[..., HttpResponse], name: str, *methods: str
) -> URLPattern:
    # A forged request would need the link itself, so a CSRF cookie would add nothing but a way to
    # fail in the browsers that block cookies.
    @csrf_exempt
    def page(request: HttpRequest, link: Link, **arguments: str) -> HttpResponse:
        assert request.resolver_match is not None
        visit = Visit(request, link, request.resolver_match.kwargs["link"])
        if language := request.POST.get("switch-language"):
            choose_language(link, language)
            return redirect(request.path)
        with translation.override(page_language(visit.language)):
            return view(visit, **arguments)

    rules = dict.fromkeys(methods, Audience.LINK_HOLDER)
    return route(f"p/<str:link>/{pattern}", page, name=f"participant-{name}", **rules)

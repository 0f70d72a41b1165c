"""The access rules, all of them."""

from enum import Enum, auto
from typing import TypeVar
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404
from django.utils import timezone

from backend.models import Link, Membership, Recording, Result, Role, Session, Study, User
from backend.models.base import Record
from backend.tokens import digest_of

R = TypeVar("R", bound=Record)


class Permission(Enum):
    """What a role allows within a study. Site staff hold theirs at their own site only."""

    VIEW = auto()  # design, participants by code, scores, quality, results, dashboards
    VIEW_IDENTIFYING = auto()  # names, contacts, consent records, free text, original files
    RUN_VISITS = auto()  # enrol, upload, set up equipment, correct, withdraw, ask for jobs
    EXPORT = auto()  # pseudonymous data and reports of the whole study
    MANAGE = auto()  # design, consent texts, sites, members, snapshots, erasure, the audit log


class Audience(Enum):
    """Who may use a route that is not within a study."""

    ANYONE = auto()  # any token in the URL is the view's to check
    LINK_HOLDER = auto()  # a participant, by the <str:link> in the URL
    SIGNED_IN = auto()
    STUDY_CREATORS = auto()


Rule = Permission | Audience

_GRANTS = {
    Role.PI: frozenset(Permission),
    Role.STAFF: frozenset({Permission.VIEW, Permission.VIEW_IDENTIFYING, Permission.RUN_VISITS}),
    Role.ANALYST: frozenset({Permission.VIEW, Permission.EXPORT}),
}


def _memberships(user: User, permission: Permission) -> QuerySet[Membership]:
    roles = [role for role, granted in _GRANTS.items() if permission in granted]
    return Membership.objects.filter(user=user, user__is_active=True, role__in=roles)


def visible(user: User, model: type[R], permission: Permission = Permission.VIEW) -> QuerySet[R]:
    """The rows on which the user holds the permission. Every list starts from here."""
    scope, held = model.scope, _memberships(user, permission)
    in_any_of_their_studies = Q(**{f"{scope.study}__in": held.values("study")})
    if scope.site is None:
        return model._default_manager.filter(in_any_of_their_studies)
    allowed = Q(**{f"{scope.study}__in": held.filter(site=None).values("study")})
    allowed |= Q(**{f"{scope.site}__in": held.exclude(site=None).values("site")})
    if scope.shared_without_site:
        allowed |= in_any_of_their_studies & Q(**{scope.site: None})
    return model._default_manager.filter(allowed)


def fetch(user: User, model: type[R], permission: Permission, pk: UUID) -> R:
    """One row, authorised. A row that the user may not even see does not exist for them."""
    if row := visible(user, model, permission).filter(pk=pk).first():
        if _is_withdrawn_eeg(row) and not may(user, Permission.VIEW_IDENTIFYING, row):
            raise PermissionDenied("This participant has withdrawn, so their data is not shown.")
        return row
    if visible(user, model).filter(pk=pk).exists():
        raise PermissionDenied("Your role in this study does not allow this. Ask its PI.")
    raise Http404


def _is_withdrawn_eeg(row: Record) -> bool:
    session = row.session if isinstance(row, Recording | Result) else row
    return isinstance(session, Session) and session.participant.withdrawn_at is not None


def may(user: User, permission: Permission, row: Record) -> bool:
    return visible(user, type(row), permission).filter(pk=row.pk).exists()


def permissions_in(user: User, study: Study) -> frozenset[Permission]:
    """What the user may do somewhere in the study. For showing controls, not for guarding."""
    roles = Membership.objects.filter(user=user, study=study).values_list("role", flat=True)
    return frozenset(permission for role in roles for permission in _GRANTS[Role(role)])


def sees_every_site(user: User, study: Study) -> bool:
    return _memberships(user, Permission.VIEW).filter(study=study, site=None).exists()


def belongs_to(user: User, audience: Audience) -> bool:
    """Whether a signed-in user is in the audience."""
    if audience is Audience.STUDY_CREATORS:
        return user.is_operator or _memberships(user, Permission.MANAGE).exists()
    return audience in (Audience.ANYONE, Audience.SIGNED_IN)


class LinkClosed(Http404):
    """The link is unknown, expired or revoked. Its holder is not told which."""


def open_link(token: str) -> Link:
    in_date = Q(expires_at=None) | Q(expires_at__gt=timezone.now())
    links = Link.objects.filter(in_date, digest=digest_of(token), revoked_at=None)
    try:
        return links.select_related("participant__site__study").get()
    except Link.DoesNotExist:
        raise LinkClosed from None

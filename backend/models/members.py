from django.db import models
from django.db.models import Q

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.studies import Site, Study


class Role(models.TextChoices):
    PI = "pi", "Principal investigator"
    STAFF = "staff", "Site staff"
    ANALYST = "analyst", "Analyst"


_STAFF_ALONE_HAVE_A_SITE = Q(role=Role.STAFF, site__isnull=False) | (
    ~Q(role=Role.STAFF) & Q(site__isnull=True)
)


class Membership(Record):
    """One role in one study. Someone who works at two sites has two."""

    scope = Scope(study="study", site="site")

    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=16, choices=Role)
    site = models.ForeignKey(Site, models.CASCADE, null=True, related_name="memberships")

    class Meta:
        ordering = ["created_at"]
        constraints = [
            models.CheckConstraint(condition=_STAFF_ALONE_HAVE_A_SITE, name="member_site"),
            models.UniqueConstraint(fields=["user", "site"], name="site_role_once"),
            models.UniqueConstraint(
                fields=["user", "study", "role"], condition=Q(site=None), name="study_role_once"
            ),
        ]


class Invitation(Record):
    """An offer of a role. It is deleted when it is accepted or revoked."""

    scope = Scope(study="study", site="site")

    study = models.ForeignKey(Study, models.CASCADE, related_name="invitations")
    email = models.EmailField()
    role = models.CharField(max_length=16, choices=Role)
    site = models.ForeignKey(Site, models.CASCADE, null=True, blank=True, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    invited_by = models.ForeignKey(User, models.CASCADE, related_name="+")

    class Meta:
        ordering = ["created_at"]
        constraints = [
            models.CheckConstraint(condition=_STAFF_ALONE_HAVE_A_SITE, name="invitation_site")
        ]

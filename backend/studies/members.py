"""Giving people roles, and taking them away."""

import logging
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from backend.audit import audit
from backend.models import Invitation, Membership, Role, Site, Study, User
from backend.studies.creation import lock_study
from backend.tokens import digest_of, new_token
from workers.issues import Refusal

INVITATION_LIFE = timedelta(days=14)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class SentInvitation:
    invitation: Invitation
    url: str  # shown once
    mailed: bool


def invite(
    actor: User, study: Study, email: str, role: str, site: Site | None = None
) -> SentInvitation:
    """Offer a role. Someone with an account needs the link too: an address proves nothing."""
    _check_role(study, role, site)
    token, digest = new_token()
    with transaction.atomic():
        offer = {"study": study, "email": email.lower(), "role": role, "site": site}
        Invitation.objects.filter(**offer).delete()
        invitation = Invitation.objects.create(
            **offer, digest=digest, invited_by=actor, expires_at=timezone.now() + INVITATION_LIFE
        )
        audit(actor, "invitation.made", invitation, role=role)
    url = settings.PUBLIC_URL + reverse("invitation", args=[token])
    return SentInvitation(invitation, url, settings.SENDS_MAIL and _mail(invitation, url))


def _mail(invitation: Invitation, url: str) -> bool:
    body = (
        f"{invitation.invited_by} invites you to the study “{invitation.study}” "
        f"as: {invitation.get_role_display()}.\n\n"
        f"Open this link within {INVITATION_LIFE.days} days to accept:\n{url}\n"
    )
    try:
        send_mail("Rolandic: an invitation to a study", body, None, [invitation.email])
    except OSError as error:
        logger.warning("An invitation could not be mailed: %s", type(error).__name__)
        return False
    return True


def find_invitation(token: str) -> Invitation | None:
    return Invitation.objects.filter(digest=digest_of(token), expires_at__gt=timezone.now()).first()


@transaction.atomic
def accept_invitation(user: User, invitation: Invitation) -> Membership:
    if user.email != invitation.email:
        raise Refusal(
            "other-account",
            f"This invitation is for {invitation.email}. Sign out, then open the link again.",
        )
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise Refusal("invitation-gone", "This invitation was used or revoked. Ask for a new one.")
    return give_role(
        invitation.invited_by, user, invitation.study, invitation.role, invitation.site
    )


@transaction.atomic
def revoke_invitation(actor: User, invitation: Invitation) -> None:
    audit(actor, "invitation.revoked", invitation)
    invitation.delete()


@transaction.atomic
def give_role(
    actor: User, user: User, study: Study, role: str, site: Site | None = None
) -> Membership:
    _check_role(study, role, site)
    membership, created = Membership.objects.get_or_create(
        user=user, study=study, role=role, site=site
    )
    if created:
        audit(actor, "role.given", membership, role=role, user=str(user.pk))
    return membership


@transaction.atomic
def remove_role(actor: User, membership: Membership) -> None:
    study = membership.study
    lock_study(study)
    if membership.role == Role.PI:
        if not study.memberships.filter(role=Role.PI).exclude(pk=membership.pk).exists():
            raise Refusal("last-pi", "A study needs a PI. Invite another before removing this one.")
        # Or they could let themselves back in with a link that they kept.
        study.invitations.filter(invited_by=membership.user).delete()
    audit(actor, "role.removed", membership, role=membership.role, user=str(membership.user_id))
    membership.delete()


def _check_role(study: Study, role: str, site: Site | None) -> None:
    if role == Role.STAFF and (site is None or site.study_id != study.pk):
        raise Refusal("site-needed", "Site staff work at one of this study's sites. Choose it.")
    if role != Role.STAFF and site is not None:
        raise Refusal("site-not-wanted", "PIs and analysts see every site. Leave the site empty.")

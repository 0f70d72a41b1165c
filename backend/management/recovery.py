"""Letting someone back into their account. Only the server's console can do this."""

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db import transaction
from django.urls import reverse

from backend.audit import audit
from backend.models import User
from workers.issues import Refusal


def account_of(email: str) -> User:
    if user := User.objects.filter(email=email.strip().lower()).first():
        return user
    raise Refusal("no-account", f"No account has the address {email}. Check its spelling.")


@transaction.atomic
def reset_password(user: User) -> str:
    """A link, so that the operator never learns the new password."""
    user.set_unusable_password()
    user.save(update_fields=["password"])
    audit(None, "account.password_reset", user)
    key = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    return settings.PUBLIC_URL + reverse("account_reset_password_from_key", kwargs=key)


@transaction.atomic
def reset_second_factor(user: User) -> None:
    if not Authenticator.objects.filter(user=user).delete()[0]:
        raise Refusal("no-second-factor", f"{user.email} has no second factor.")
    audit(None, "account.second_factor_reset", user)

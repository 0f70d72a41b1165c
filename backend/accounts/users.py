"""Creating accounts and API tokens."""

from typing import Any

from allauth.account.models import EmailAddress
from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from backend.audit import audit
from backend.models import ApiToken, User
from backend.tokens import new_token
from workers.issues import Refusal


@transaction.atomic
def create_user(email: str, password: str, *, name: str = "", is_operator: bool = False) -> User:
    email = email.strip().lower()
    if User.objects.filter(email=email).exists():
        raise Refusal("account-exists", f"{email} already has an account. Sign in with it.")
    user = User(email=email, name=name, is_operator=is_operator)
    user.set_password(password)
    user.save()
    # allauth offers two-factor sign-in only to accounts with a verified address.
    EmailAddress.objects.create(user=user, email=email, primary=True, verified=True)
    audit(user, "account.created", user)
    return user


def _first_account_token() -> str:
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:32]


def first_account_url() -> str | None:
    """The link that creates the operator's account. Only the server's own console shows it."""
    if User.objects.exists():
        return None
    return settings.PUBLIC_URL + reverse("first-account", args=[_first_account_token()])


def opens_first_account(token: str) -> bool:
    return constant_time_compare(token, _first_account_token()) and not User.objects.exists()


@transaction.atomic
def create_api_token(user: User, name: str) -> str:
    secret, digest = new_token()
    audit(user, "token.created", ApiToken.objects.create(user=user, name=name, digest=digest))
    return secret


@transaction.atomic
def revoke_api_token(token: ApiToken) -> None:
    audit(token.user, "token.revoked", token)
    token.delete()


@transaction.atomic
def revoke_api_tokens(user: User, **_: Any) -> None:
    """Follows a password reset: whoever had the account before may have made tokens."""
    for token in user.api_tokens.all():
        revoke_api_token(token)

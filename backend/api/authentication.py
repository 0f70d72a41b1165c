"""API tokens, sent as `Authorization: Bearer TOKEN`."""

from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions

from backend.models import ApiToken, User
from backend.tokens import digest_of


class TokenAuthentication(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        tokens = ApiToken.objects.filter(digest=digest_of(key), user__is_active=True)
        token = tokens.select_related("user").first()
        if token is None:
            raise exceptions.AuthenticationFailed(
                "This API token is unknown or revoked. Create one on your account page."
            )
        if token.last_used_on != (today := timezone.now().date()):
            ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
        return token.user, token


class _TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}

"""Secrets that are handed out once and stored only as a hash."""

import hashlib
import secrets


def new_token() -> tuple[str, str]:
    """A token and its digest. With 192 random bits, a fast hash is enough."""
    token = secrets.token_urlsafe(24)
    return token, digest_of(token)


def digest_of(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()

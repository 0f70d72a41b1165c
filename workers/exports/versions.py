"""Which releases of Rolandic and its libraries are at work."""

from functools import cache
from importlib import metadata


@cache
def version_of(name: str) -> str:
    """A checkout that is run without being installed has no version."""
    return next((each.version for each in metadata.distributions(name=name)), "unknown")


def statistics_versions() -> dict[str, str]:
    return {name: version_of(name) for name in ("rolandic", "numpy", "scipy")}

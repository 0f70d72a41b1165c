"""Every URL. Each module declares its own routes, with their access rules."""

from django.urls import include, path

_PAGES = [
    "participant",
    "consent",
    "links",
    "instruments",
    "wordings",
    "responses",
    "imports",
    "accounts",
    "audit",
    "dashboard",
    "design",
    "exports",
    "health",
    "jobs",
    "live",
    "members",
    "participants",
    "recordings",
    "session_details",
    "sessions",
    "sites",
    "studies",
]

urlpatterns = [
    path("api/v1/", include("backend.api.urls")),
    *(path("", include(f"frontend.pages.{module}")) for module in _PAGES),
]

handler403 = "frontend.pages.errors.forbidden"
handler404 = "frontend.pages.errors.not_found"

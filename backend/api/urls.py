"""Everything under /api/v1/."""

from django.urls import include, path

app_name = "api"

_MODULES = [
    "consent",
    "links",
    "instruments",
    "responses",
    "imports",
    "own",
    "sign_up",
    "recordings",
    "results",
    "setups",
    "uploads",
    "audit",
    "exports",
    "dashboard",
    "jobs",
    "members",
    "participants",
    "schema",
    "studies",
]

urlpatterns = [path("", include(f"backend.api.{module}")) for module in _MODULES]

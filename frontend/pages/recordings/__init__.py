"""Uploading runs, judging their quality, and describing the equipment that made them."""

from backend.access.routes import route
from backend.access.rules import Permission
from frontend.pages.recordings import guide, listings, run, setups, uploading

_VIEW, _RUN = Permission.VIEW, Permission.RUN_VISITS
_SITE, _RECORDING = "sites/<uuid:site>/", "recordings/<uuid:recording>/"
_SETUP = "setups/<uuid:site_setup>/"

urlpatterns = [
    route("sessions/<uuid:session>/runs/", listings.runs_fragment, name="session-runs", get=_VIEW),
    route(f"{_SITE}upload/", uploading.upload_page, name="site-upload", get=_RUN),
    route(f"{_SITE}latest-runs/", uploading.latest_fragment, name="site-runs", get=_RUN),
    route("uploads/<uuid:upload>/discard/", uploading.discard, name="discard-upload", post=_RUN),
    route(_RECORDING, run.quality_page, name="recording", get=_VIEW, post=_RUN),
    route(f"{_RECORDING}signal/", run.signal_page, name="recording-signal", get=_VIEW),
    route(f"{_RECORDING}check/", run.check, name="check-recording", post=_RUN),
    route(f"{_RECORDING}delete/", run.delete, name="delete-recording", post=Permission.MANAGE),
    route(f"{_RECORDING}setup/", guide.guide_page, name="setup-guide", get=_RUN, post=_RUN),
    route(f"{_RECORDING}setup/choose/", guide.choose, name="choose-setup", post=_RUN),
    route(
        "recording-files/<uuid:recording_file>/",
        run.original,
        name="recording-file",
        get=Permission.VIEW_IDENTIFYING,
    ),
    route(f"{_SITE}setups/", listings.setups_fragment, name="site-setups", get=_VIEW),
    route(f"{_SITE}setups/new/", setups.new_page, name="new-setup", get=_RUN, post=_RUN),
    route(_SETUP, setups.setup_page, name="setup", get=_VIEW, post=_RUN),
    route(f"{_SETUP}retire/", setups.retire, name="retire-setup", post=_RUN),
    route(
        "setup-versions/<uuid:setup_version>/setup.yaml", setups.yaml, name="setup-yaml", get=_VIEW
    ),
]

"""A site's set-ups and their versions."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction

from backend.analysis.scheduling import settle
from backend.audit import audit
from backend.consent.records import refuse_withdrawn
from backend.live import announce
from backend.models import Recording, Session, SetupVersion, Site, SiteSetup, Study, User
from backend.recordings.checks import queue_check
from backend.recordings.locking import lock_sites
from workers.issues import Refusal
from workers.reading.setup import Setup, dump_setup
from workers.reading.wording import listed


@transaction.atomic
def create_setup(
    actor: User | None, site: Site, name: str, content: Setup, *, recording: Recording | None = None
) -> SiteSetup:
    """`recording` is read with it, as are the waiting and later files that it fits."""
    lock_sites(site)
    _refuse_unknown_classes(site, content)
    setup = SiteSetup(site=site, name=name)
    _refuse_taken_name(setup)
    setup.save()
    _add_version(actor, setup, content, "")
    if recording:
        assign_setup(actor, recording, setup)
    _match_waiting(site)
    return setup


def name_equipment(site: Site, signature: Mapping[str, Any]) -> str:
    """A name that no set-up of the site has."""
    name = base = f"{signature['n_channels']} channels at {signature['sfreq']:g} Hz"
    taken, number = {setup.name.casefold() for setup in site.setups.all()}, 1
    while name.casefold() in taken:
        name = f"{base} ({(number := number + 1)})"
    return name


def note_equipment(site: Site, signature: Mapping[str, Any]) -> SiteSetup:
    """An empty set-up for files with sound metadata, so that one correction reaches them all."""
    name = name_equipment(site, signature)
    setup = SiteSetup.objects.create(site=site, name=name, signature=signature)
    _add_version(None, setup, Setup(), "The files describe themselves.")
    return setup


@transaction.atomic
def revise_setup(actor: User, setup: SiteSetup, content: Setup, note: str = "") -> SetupVersion:
    """A new version, with which exactly the recordings that used the set-up are read again."""
    lock_sites(setup.site)
    _refuse_unknown_classes(setup.site, content)
    earlier = setup.versions.latest("number")
    if content == earlier.content:
        return earlier
    if content.eeg_stream != earlier.content.eeg_stream:
        SiteSetup.objects.filter(pk=setup.pk).update(signature=None)
    version = _add_version(actor, setup, content, note)
    users = Recording.objects.filter(setup_version__setup=setup)
    sessions = list(Session.objects.filter(pk__in=users.values("session")))
    users.update(setup_version=version)
    _settle_all(sessions)
    _match_waiting(setup.site)
    return version


@transaction.atomic
def change_setup(
    actor: User, setup: SiteSetup, *, name: str | None = None, retired: bool | None = None
) -> None:
    """Rename or retire it. Neither changes a result."""
    lock_sites(setup.site)
    setup.refresh_from_db()
    was_retired = setup.retired
    setup.name = name or setup.name
    setup.retired = was_retired if retired is None else retired
    _refuse_taken_name(setup)
    setup.save(update_fields=["name", "retired"])
    audit(actor, "setup.changed", setup, retired=setup.retired)
    announce(setup, "recordings")
    if setup.retired != was_retired:
        _match_waiting(setup.site)


@transaction.atomic
def assign_setup(actor: User | None, recording: Recording, setup: SiteSetup) -> None:
    """Read this recording with that set-up, whatever its equipment looks like."""
    lock_sites(setup.site)
    recording.refresh_from_db()
    if recording.session.participant.site != setup.site:
        raise Refusal("other-site", "Choose a set-up of the site at which the run was recorded.")
    refuse_withdrawn(recording.session.participant)
    recording.setup_version = setup.versions.latest("number")
    recording.save(update_fields=["setup_version"])
    audit(actor, "recording.setup_chosen", recording, setup=str(setup.pk))
    _check_again([recording], setup.site)


@transaction.atomic
def check_again(actor: User, recording: Recording) -> None:
    """For a check that failed or was cancelled."""
    site = recording.session.participant.site
    lock_sites(site)
    recording.refresh_from_db()
    refuse_withdrawn(recording.session.participant)
    audit(actor, "recording.check_requested", recording)
    _check_again([recording], site)
    recording.refresh_from_db()


def _add_version(actor: User | None, setup: SiteSetup, content: Setup, note: str) -> SetupVersion:
    setup.latest = version = SetupVersion.objects.create(
        setup=setup,
        number=setup.versions.count() + 1,
        text=dump_setup(content),
        note=note,
        created_by=actor,
    )
    audit(actor, "setup.saved", setup, version=version.number)
    announce(setup, "recordings")
    return version


def _match_waiting(site: Site) -> None:
    waiting = Recording.objects.filter(
        session__participant__site=site,
        session__participant__withdrawn_at=None,
        setup_version=None,
        state__in=(Recording.State.NEEDS_SETUP, Recording.State.CHECKING),
    )
    _check_again(waiting.order_by("created_at"), site)


def _check_again(recordings: Iterable[Recording], site: Site) -> None:
    protocol = Study.objects.get(pk=site.study_id).protocol
    whole = [each for each in recordings if each.state != Recording.State.INCOMPLETE]
    for recording in whole:
        queue_check(recording, protocol)
    _settle_all(dict.fromkeys(recording.session for recording in whole))


def _settle_all(sessions: Iterable[Session]) -> None:
    for session in sessions:
        settle(session)


def _refuse_unknown_classes(site: Site, content: Setup) -> None:
    known = [task.id for task in site.study.protocol.classes]
    if unknown := sorted(set(content.markers.values()) - set(known)):
        raise Refusal(
            "unknown-class",
            f"The protocol has no class {listed(unknown)}. Map markers to {listed(known, 32)}.",
        )


def _refuse_taken_name(setup: SiteSetup) -> None:
    if setup.site.setups.exclude(pk=setup.pk).filter(name__iexact=setup.name).exists():
        raise Refusal("name-taken", f"The site has a set-up “{setup}”. Choose another name.")

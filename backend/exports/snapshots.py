"""Freezing a study, and reading it again as it was."""

from collections.abc import Collection
from dataclasses import replace
from uuid import UUID

from django.db import transaction
from django.db.models import Count, Q, QuerySet

from backend.audit import audit
from backend.cohorts.choice import Choice
from backend.cohorts.data import CohortData
from backend.cohorts.loading import load_series, load_sites
from backend.cohorts.loading_scores import as_text
from backend.cohorts.needs import measures_needed, task_switch
from backend.cohorts.phrases import count
from backend.cohorts.views import compute_view
from backend.exports.details import BATCH, Details, read_details
from backend.exports.frozen import DETAILS, FORMAT_VERSION, FRAME, SHARE, Frame, cut, join
from backend.live import announce
from backend.models import Result, Snapshot, SnapshotMember, Study, User
from backend.recordings.locking import lock_sites
from backend.studies.creation import lock_study
from workers.exports.versions import statistics_versions
from workers.issues import Refusal

_OVERVIEW = Choice("overview")


@transaction.atomic
def freeze(actor: User, study: Study, name: str) -> Snapshot:
    """Fix the participants, exclusions, results, answers and versions as they are now."""
    lock_study(study)
    lock_sites(*study.sites.all())
    study, name = Study.objects.get(pk=study.pk), name.strip()
    if not name:
        raise Refusal("name-needed", "Give the snapshot a name, such as “First submission”.")
    if study.snapshots.filter(name__iexact=name).exists():
        raise Refusal("name-taken", f"There is already a snapshot {name}. Choose another name.")
    data = load_sites(study, None)
    if not data.people:
        raise Refusal("nothing-to-freeze", "Nobody takes part yet. Enrol someone first.")
    frame, shares = cut(data)
    snapshot = Snapshot.objects.create(
        study=study,
        name=name,
        created_by=actor,
        protocol_version=study.protocol_version,
        format_version=FORMAT_VERSION,
        frame=FRAME.dump_json(frame).decode(),
        n_participants=len(shares),
        versions=statistics_versions(),
    )
    for start in range(0, len(shares), BATCH):
        batch = shares[start : start + BATCH]
        details = read_details([share.person.id for share in batch])
        SnapshotMember.objects.bulk_create(
            SnapshotMember(
                snapshot=snapshot,
                participant_id=share.person.id,
                position=position,
                share=SHARE.dump_json(share).decode(),
                details=DETAILS.dump_json(details[share.person.id]).decode(),
            )
            for position, share in enumerate(batch, start)
        )
    results = {UUID(session.result) for session in data.sessions if session.result}
    theirs = Result.objects.filter(session__participant__site__study=study)
    snapshot.results.set(result for result in theirs.only("pk") if result.pk in results)
    snapshot.answer, snapshot.simulated = _answer_of(snapshot)
    snapshot.save(update_fields=["answer", "simulated"])
    audit(actor, "snapshot.frozen", snapshot, n_participants=len(shares))
    announce(study, "exports")
    return snapshot


def load_snapshot(snapshot: Snapshot, choice: Choice | None = None) -> CohortData:
    """Without those who have left since. With a choice, only the measures that its view needs."""
    frame, results = _frame_of(snapshot), standing_results(snapshot)
    members = snapshot.members.filter(participant__withdrawn_at=None)
    shares = map(SHARE.validate_json, members.values_list("share", flat=True))
    stored_as = {str(pk): text for pk, text in results.values_list("pk", as_text("pk"))}
    data = join(frame, shares, stored_as)
    result_at = {stored_as[each.result]: i for i, each in enumerate(data.sessions) if each.result}
    wanted = measures_needed(data.protocol, data.measures, choice) if choice else data.measures
    task = task_switch(data.protocol, choice).chosen if choice else ""
    return replace(data, series=load_series(snapshot.results.values("pk"), wanted, result_at, task))


def standing_results(snapshot: Snapshot) -> QuerySet[Result]:
    """A result can hold a run that has since proved to be someone else's, and goes with them."""
    withdrawn = snapshot.results.filter(document__participants__withdrawn_at__isnull=False)
    return snapshot.results.exclude(pk__in=withdrawn.values("pk")).order_by()


def frozen_details(snapshot: Snapshot, people: Collection[str]) -> dict[str, Details]:
    members = snapshot.members.filter(participant__in=list(map(UUID, people)))
    rows = members.values_list("participant", "details")
    return {str(who): DETAILS.validate_json(text) for who, text in rows}


def with_departures(snapshots: QuerySet[Snapshot]) -> QuerySet[Snapshot]:
    """Ready for `departures`, which then needs no query."""
    withdrawn = Q(members__participant__withdrawn_at__isnull=False)
    counted = snapshots.annotate(kept=Count("members"), withdrawn=Count("members", withdrawn))
    return counted.defer("frame").order_by("-created_at")


def departures(snapshot: Snapshot) -> tuple[int, int]:
    """How many of its people have withdrawn since, and how many more were erased."""
    if not hasattr(snapshot, "kept"):
        snapshot = with_departures(Snapshot.objects.filter(pk=snapshot.pk)).get()
    return snapshot.withdrawn, snapshot.n_participants - snapshot.kept  # type: ignore[attr-defined]


def describe_departures(snapshot: Snapshot) -> str:
    withdrawn, erased = departures(snapshot)
    parts = [f"{withdrawn:,} withdrew"] if withdrawn else []
    parts += [f"{erased:,} {'was' if erased == 1 else 'were'} erased"] if erased else []
    everyone = count(snapshot.n_participants, "participant")
    return f"Of its {everyone}, {' and '.join(parts)} after it was frozen." if parts else ""


def describe_change(snapshot: Snapshot) -> str:
    """Why its numbers may no longer be those that it was frozen with. Empty while they are."""
    if departed := describe_departures(snapshot):
        return f"This snapshot has changed. {departed} Their data is left out."
    if lost := _frame_of(snapshot).n_results - standing_results(snapshot).count():
        return (
            f"This snapshot has changed. It has lost {count(lost, 'result')}, made from runs that "
            "were later moved to another session."
        )
    if snapshot.versions != statistics_versions() and _answer_of(snapshot)[0] != snapshot.answer:
        return (
            "The data is as it was frozen, but the software now installed words or computes the "
            f"answer differently from Rolandic {snapshot.versions['rolandic']}."
        )
    return ""


def snapshot_notices(snapshot: Snapshot) -> list[str]:
    change = describe_change(snapshot)
    return [change, f"When it was frozen, its answer was: {snapshot.answer}"] if change else []


def _frame_of(snapshot: Snapshot) -> Frame:
    if snapshot.format_version > FORMAT_VERSION:
        raise Refusal(
            "newer-snapshot",
            f"This snapshot was frozen by Rolandic {snapshot.versions['rolandic']}, in a format "
            "that this release cannot read. Upgrade Rolandic.",
        )
    return FRAME.validate_json(snapshot.frame)


def _answer_of(snapshot: Snapshot) -> tuple[str, bool]:
    """The sentence, and whether it is of simulated data."""
    view = compute_view(load_snapshot(snapshot, _OVERVIEW), _OVERVIEW)
    assert view.answer is not None
    return view.answer.sentence, view.sample.simulated

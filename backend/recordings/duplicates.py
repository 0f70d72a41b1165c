"""The same samples twice."""

from pathlib import PurePosixPath

from django.db.models import Exists, OuterRef, QuerySet

from backend.access.rules import Permission, visible
from backend.models import Recording, RecordingFile, Session, Study, User
from workers.issues import Refusal

_HEADERS = (".vhdr", ".vmrk")


def holds_signal(name: str, size: int) -> bool:
    return size > 0 and PurePosixPath(name).suffix.lower() not in _HEADERS


def refuse_duplicate(session: Session, sha256: str) -> None:
    """Only the session's own site is searched: a refusal would tell staff of another's files."""
    twins = Recording.objects.filter(
        files__signal_sha256=sha256, session__participant__site=session.participant.site
    )
    if (twin := twins.select_related("session__participant").first()) is None:
        return
    if twin.session == session:
        raise already_uploaded(twin)
    whose = "this" if twin.session.participant == session.participant else "another"
    raise Refusal(
        "duplicate",
        f"This file is already filed under {whose} participant: {twin.session.participant}, "
        f"{twin.session.condition}, run {twin.run}. Check that you chose the right file. If it "
        "was filed wrongly before, open that run and move it.",
    )


def already_uploaded(recording: Recording) -> Refusal:
    return Refusal("already-uploaded", f"This file is here already, as run {recording.run}.")


def twins_of(user: User, recording: Recording) -> QuerySet[Recording]:
    """The study's other standing recordings of the same samples. Only a PI is told of any."""
    digests = recording.files.exclude(signal_sha256="").values("signal_sha256")
    same = RecordingFile.objects.filter(signal_sha256__in=digests).values("recording")
    others = counted_twice(user, recording.session.participant.study).exclude(pk=recording.pk)
    return others.filter(pk__in=same)


def counted_twice(user: User, study: Study) -> QuerySet[Recording]:
    """For a PI, the recordings that another site has filed too, until all but one are excluded."""
    standing = visible(user, Recording, Permission.MANAGE).filter(
        session__participant__site__study=study, excluded=False
    )
    files = RecordingFile.objects.filter(recording__in=standing).exclude(signal_sha256="")
    twin = files.filter(signal_sha256=OuterRef("signal_sha256")).exclude(
        recording=OuterRef("recording")
    )
    doubled = standing.filter(pk__in=files.filter(Exists(twin)).values("recording"))
    return doubled.select_related("session__participant__site").order_by("sha256", "created_at")

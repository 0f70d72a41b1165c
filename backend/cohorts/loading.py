"""From the database to `CohortData`, in a number of queries that does not grow with the study."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, QuerySet

from backend.access.rules import sees_every_site, visible
from backend.cohorts.choice import Choice
from backend.cohorts.data import NONE, CohortData, Person, Pool, Series, SessionEntry, SiteEntry
from backend.cohorts.loading_scores import as_text, load_responses, load_scores
from backend.cohorts.needs import measures_needed, needs_numeric_scores, task_switch
from backend.consent.records import HAS_CONSENT
from backend.models import Erasure, Measure, Participant, Session, Site, Study, User
from backend.participants.sessions import COUNTED
from workers.measures import MEASURES
from workers.pipeline.keys import parameters_key

_EMPTY_CELL: dict[str, Any] = {
    "contrast": "",
    "task": "",
    "channel": "",
    "band": "",
    "method": "",
    "run": 0,
}


def load_cohort(user: User, study: Study, choice: Choice | None = None) -> CohortData:
    """What the user may see of the study. With a choice, only the values that its view needs."""
    if sees_every_site(user, study):
        return load_sites(study, None, choice)
    own = visible(user, Site).filter(study=study).values_list("pk", flat=True)
    return load_sites(study, [str(pk) for pk in own], choice)


def load_sites(
    study: Study, site_ids: Collection[str] | None, choice: Choice | None = None
) -> CohortData:
    """For jobs, whose asker was authorised when they were queued. None is every site."""
    protocol = study.protocol
    sites = study.sites.all() if site_ids is None else study.sites.filter(pk__in=site_ids)
    active = Participant.objects.filter(site__in=sites, withdrawn_at=None).order_by()
    theirs = Session.objects.filter(participant__in=active).order_by()

    names = dict(sites.values_list("pk", "name"))
    rows = active.annotate(consented=HAS_CONSENT).values_list(
        as_text("pk"), "code", as_text("site"), as_text("cohort"), "created_at", "consented"
    )
    # Sorted here, since databases collate differently. By id last, for codes that sites share.
    enrolled = sorted(rows, key=lambda row: (row[1], row[0]))
    person_at = {row[0]: i for i, row in enumerate(enrolled)}
    sessions, pools, session_at, result_at = _sessions(theirs, person_at)
    responses = load_responses(study, active, person_at, session_at)
    forms_done = Counter(response.person for response in responses.values())

    measures = _measures_present(study, theirs)
    wanted = measures if choice is None else measures_needed(protocol, measures, choice)
    task = task_switch(protocol, choice).chosen if choice else ""
    numeric = choice is None or needs_numeric_scores(protocol, choice)
    gone = Counter(Erasure.objects.filter(site__in=sites).values_list("site", flat=True))
    left = Participant.objects.filter(site__in=sites).exclude(withdrawn_at=None).order_by()
    gone.update(left.values_list("site", flat=True))
    return CohortData(
        protocol=protocol,
        parameters_key=parameters_key(protocol),
        simulated=study.simulated,
        every_site=site_ids is None,
        sites=[SiteEntry(str(pk), name, gone[pk]) for pk, name in names.items()],
        cohorts=[(str(pk), name) for pk, name in study.cohorts.values_list("pk", "name")],
        people=[
            Person(_id(pk), code, _id(site), _id(cohort), str(at.date()), agreed, forms_done[i])
            for i, (pk, code, site, cohort, at, agreed) in enumerate(enrolled)
        ],
        sessions=sessions,
        pools=pools,
        measures=measures,
        series=load_series(theirs.values("result"), wanted, result_at, task),
        scores=load_scores(study, active, responses, numeric),
    )


def _id(text: str | None) -> str:
    """SQLite keeps a UUID without its hyphens."""
    if not text or "-" in text:
        return text or ""
    return f"{text[:8]}-{text[8:12]}-{text[12:16]}-{text[16:20]}-{text[20:]}"


def _sessions(
    sessions: QuerySet[Session], person_at: dict[str, int]
) -> tuple[list[SessionEntry], list[Pool], dict[str, int], dict[str, int]]:
    """The sessions, their pools, and their positions by their own id and by their result's."""
    rows = sessions.annotate(counted=ExpressionWrapper(COUNTED, BooleanField())).values_list(
        as_text("participant"),
        "position",
        as_text("held_on"),
        as_text("pk"),
        "condition",
        "decision",
        "counted",
        as_text("result"),
        "result__protocol_version__number",
        "result__parameters_key",
        "result__variant",
        "result__simulated",
    )
    # Someone enrolled between two of these queries is simply not there yet.
    known: list[Any] = sorted((person_at[who], *rest) for who, *rest in rows if who in person_at)
    versions: dict[tuple[str, str, bool], set[int]] = defaultdict(set)
    for *_, result, version, parameters, variant, simulated in known:
        if result:
            versions[parameters, variant, simulated].add(version)
    pool_at = {pool: i for i, pool in enumerate(sorted(versions))}

    entries, session_at, result_at, turns = [], {}, {}, _turns(row[:3] for row in known)
    for i, row in enumerate(known):
        person, position, _, pk, condition, decision, counted, result = row[:8]
        excluded, flagged = decision == Session.Decision.EXCLUDED, result and not counted
        entries.append(
            SessionEntry(
                id=_id(pk),
                person=person,
                condition=condition,
                position=position,
                turn=turns.get((person, position), position),
                left_out="excluded" if excluded else "flagged" if flagged else "",
                result=_id(result),
                pool=pool_at.get(row[9:], NONE),
            )
        )
        session_at[pk] = result_at[result] = i
    pools = [Pool(*pool, protocol_version=min(versions[pool])) for pool in pool_at]
    return entries, pools, session_at, result_at


def _turns(sessions: Iterable[tuple[int, int, str | None]]) -> dict[tuple[int, int], int]:
    """Each person's dated sessions share out their positions by date. Given in allocated order."""
    dated = defaultdict(list)
    for person, position, day in sessions:
        if day:
            dated[person].append((day, position))
    return {
        (person, position): turn
        for person, days in dated.items()
        for (_, position), (_, turn) in zip(sorted(days), days, strict=True)
    }


def _measures_present(study: Study, sessions: QuerySet[Session]) -> list[str]:
    """In the order of MEASURES; where runs are compared, those given by run come first."""
    rows = Measure.objects.filter(result__in=sessions.values("result"))
    present = set(rows.values_list("measure", flat=True).distinct())
    by_run = set()
    if study.protocol.compare == "run":
        by_run = set(rows.filter(run__gt=0).values_list("measure", flat=True).distinct())
    return sorted((name for name in MEASURES if name in present), key=lambda m: m not in by_run)


def load_series(
    results: QuerySet[Any, Any],
    measures: Collection[str],
    result_at: dict[str, int],
    task: str = "",
) -> list[Series]:
    """In the pipeline's order, which is the protocol's. `result_at` is keyed by `as_text`."""
    rows = Measure.objects.filter(result__in=results, measure__in=measures)
    if task:
        rows = rows.filter(task__in=("", task))
    # Reading a column costs as much when it is empty, and most measures fill only one or two.
    filled = {each for name in measures if name in MEASURES for each in MEASURES[name].dimensions}
    columns = ["measure", *sorted(filled)]
    found: dict[tuple, dict[int, tuple]] = defaultdict(dict)
    for row in rows.values_list("pk", "value", as_text("result"), *columns):
        if row[2] in result_at:
            found[row[3:]][result_at[row[2]]] = row
    series = []
    for key, cells in sorted(found.items(), key=lambda item: min(item[1].values())):
        at, cell = sorted(cells), _EMPTY_CELL | dict(zip(columns, key, strict=True))
        series.append(Series(**cell, sessions=at, values=[cells[i][1] for i in at]))
    return series

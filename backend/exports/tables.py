"""The jobs that export a study's tidy tables."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from uuid import UUID

from backend.cohorts.answer import answer_for
from backend.cohorts.choice import Choice
from backend.cohorts.data import Person
from backend.cohorts.facets import facets_of
from backend.cohorts.sample import select
from backend.consent.records import SHARES_DATA
from backend.exports.building import Build, Built, build_export
from backend.exports.codebook import COLUMNS, STATUSES, TABLES, Variable, describe_edition
from backend.exports.details import Details, FilledForm
from backend.exports.pseudonyms import bids_label, table_names
from backend.jobs.running import JobRun
from backend.models import Measure, Participant
from workers.exports.tables import Cell, Table, write_csv_archive, write_workbook
from workers.measures import MEASURES
from workers.outputs import Progress, part_of

Writer = Callable[[Path, Sequence[str], Sequence[Table], Progress], None]

_CELLS = ("measure", "contrast", "task", "channel", "band", "method", "run", "value")
_CODEBOOK = "kind table instrument version name description unit minimum maximum levels simulated"
_READING_SHARE = 0.4  # of the progress bar


def export_csv(run: JobRun) -> None:
    build_export(run, partial(_write, write_csv_archive))


def export_xlsx(run: JobRun) -> None:
    build_export(run, partial(_write, write_workbook))


def _write(writer: Writer, build: Build) -> Built:
    tidy = _Tidy(build)
    people, done = tidy.data.people, 0
    for batch in build.batches(people):
        build.progress(_READING_SHARE * done / len(people), "Reading the participants' data")
        for place, details in enumerate(batch.values(), done):
            tidy.add_person(place, details)
        done += len(batch)
    about = [
        f"Tables of the study “{build.study}”, exported by Rolandic.",
        *(["SIMULATED DATA: see the column simulated in each table."] if tidy.simulated else []),
        *build.origin(),
        "The codebook describes every table, column, measure, score and item.",
        "The tables hold no names, contacts, dates, free text or file names. They do hold codes, "
        "and people who did not agree to sharing, so they are for the study's team.",
    ]
    path = build.folder / "export"
    tables = [*tidy.tables.values(), tidy.codebook()]
    writer(path, about, tables, part_of(build.progress, _READING_SHARE, 0.98))
    return Built(path, len(people), tidy.simulated)


class _Tidy:
    """Fills the tables. What counts is decided by the dashboard's own selection."""

    def __init__(self, build: Build) -> None:
        overview = Choice("overview")
        self.data = data = build.load(overview)
        build.hold_everyone(data)
        self._build, self._sample = build, select(data, facets_of(data), overview)[0]
        self._primary = answer_for(self._sample).outcome
        self._names, self._sites = table_names(data), {site.id: site.name for site in data.sites}
        sharing = Participant.objects.filter(SHARES_DATA, site__study=build.study)
        self._sharing = set(map(str, sharing.values_list("pk", flat=True)))
        self._questionnaire = cache(partial(describe_edition, own_wording=True))
        self._answered: dict[int, str] = {}  # edition: instrument
        self._sessions_of: dict[int, list[int]] = defaultdict(list)
        for i, session in enumerate(data.sessions):
            self._sessions_of[session.person].append(i)
        self.simulated = data.simulated
        self.tables = {
            name: Table(build.folder, name, ["participant", *columns.split(), "simulated"])
            for name, (_, columns) in TABLES.items()
        }

    def add_person(self, place: int, details: Details) -> None:
        person = self.data.people[place]
        site, shares = self._sites[person.site], person.id in self._sharing
        self._adder("participants", person)(
            code=person.code,
            site=site,
            cohort=dict(self.data.cohorts).get(person.cohort),
            consented=person.consented,
            shares_data=shares,
            bids_id=f"sub-{bids_label(person)}" if shares else None,
        )
        add = self._adder("primary_outcome", person, self._sample.simulated)
        values = self._primary.values[0, place].tolist()
        for level, value in zip(self._primary.levels, values, strict=True):
            if not math.isnan(value):
                add(site=site, level=level.id, value=value)
        own = {self.data.sessions[i].id: i for i in self._sessions_of[place]}
        for i in own.values():
            self._add_session(person, i, details)
        for form in details.forms:
            self._add_form(person, form, own.get(form.session))

    def _add_session(self, person: Person, i: int, details: Details) -> None:
        session, status = self.data.sessions[i], self._sample.states.get(i, "set_aside")
        pool = self.data.pools[session.pool] if session.result else None
        simulated = bool(pool and pool.simulated)
        self._adder("sessions", person, simulated)(
            condition=session.condition,
            position=session.position,
            day=details.days.get(session.id),
            runs=sum(run.session == session.id for run in details.runs),
            status=status,
            result=session.result,
            parameters=pool.parameters_key[:12] if pool else None,
            variant=pool.variant if pool else None,
        )
        if session.result:
            table = "measures" if status == "counted" else "measures_left_out"
            add = self._adder(table, person, simulated)
            for cells in (
                Measure.objects.filter(result=UUID(session.result)).order_by("pk").values(*_CELLS)
            ):
                add(condition=session.condition, **{**cells, "run": cells["run"] or None})

    def _add_form(self, person: Person, form: FilledForm, session: int | None) -> None:
        questionnaire = self._questionnaire(form.edition)
        self._answered[form.edition] = form.instrument
        schedule = {(entry.instrument, entry.when) for entry in self.data.protocol.schedule}
        counted = (form.instrument, form.when) in schedule
        counted &= session is None or bool(self._sample.standing[session])
        which: dict[str, Cell] = {
            "instrument": form.instrument,
            "version": questionnaire.version,
            "when": form.when,
            "condition": None if session is None else self.data.sessions[session].condition,
        }
        add = partial(self._adder("scores" if counted else "scores_left_out", person), **which)
        for score in questionnaire.scores:
            value = form.scores.get(score.name)
            add(score=score.name, **{"category" if isinstance(value, str) else "value": value})
        which |= {"language": form.language, "source": form.source, "counted": counted}
        add = partial(self._adder("answers", person), **which)
        for item in questionnaire.items:
            if (given := form.answers.get(item.name)) is not None:
                for each in (given or [""]) if isinstance(given, list) else [given]:
                    add(item=item.name, **{"choice" if isinstance(each, str) else "value": each})

    def _adder(self, table: str, person: Person, simulated: bool = False) -> Callable[..., None]:
        self.simulated |= simulated
        name, simulated = self._names[person.id], simulated or self.data.simulated
        return partial(self.tables[table].add, participant=name, simulated=simulated)

    def codebook(self) -> Table:
        book = Table(self._build.folder, "codebook", _CODEBOOK.split())

        def add(kind: str, variable: Variable, **place: Cell) -> None:
            low, high = variable.bounds or (None, None)
            book.add(
                kind=kind,
                name=variable.name,
                description=variable.description,
                unit=variable.unit,
                minimum=low,
                maximum=high,
                levels=" | ".join(f"{key}: {label}" for key, label in variable.levels.items()),
                simulated=self.simulated,
                **place,
            )

        protocol = self.data.protocol
        levels = {
            "status": STATUSES,
            "condition": {each.id: each.label or each.id for each in protocol.conditions},
            "task": {each.id: each.label or each.id for each in protocol.classes},
        }
        for name, table in self.tables.items():
            add("table", Variable(name, TABLES[name][0]), table=name)
            for column in table.columns:
                described = Variable(column, COLUMNS[column], levels=levels.get(column, {}))
                add("column", described, table=name)
        primary = self._primary
        label = ", ".join(filter(None, (primary.label, primary.parts[0].label)))
        add("measure", Variable(primary.key, label, primary.unit), table="primary_outcome")
        for name in self.data.measures:
            measure = MEASURES[name]
            better = f"; {measure.better} is better" if measure.better else ""
            add("measure", Variable(name, measure.label + better, measure.unit), table="measures")
        seen = set()
        for edition, instrument in self._answered.items():
            form = self._questionnaire(edition)
            for kind, variables in (("score", form.scores), ("item", form.items)):
                for each in variables:
                    if (key := (kind, instrument, form.version, each.name)) not in seen:
                        seen.add(key)
                        table_name = "scores" if kind == "score" else "answers"
                        add(
                            kind,
                            each,
                            table=table_name,
                            instrument=instrument,
                            version=form.version,
                        )
        return book

"""Enrolling a list of people from a table, with the paper consents that they have signed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from backend.access.rules import Permission, visible
from backend.answers.imports.plan import Plan
from backend.answers.instruments import as_refusals
from backend.consent.records import record_consent
from backend.consent.versions import current_version, text_in
from backend.models import Cohort, ConsentVersion, Identity, Participant, Site, Study, User
from backend.participants.enrolment import enrol
from backend.studies.creation import lock_study
from questionnaires.importing.columns import ROW_HEADERS, columns_named
from questionnaires.importing.sheet import Hints
from questionnaires.tables import Column, Row, Table, fold, read_table
from questionnaires.tables.dates import DateOrder

T = TypeVar("T")

HEADERS = {
    "code": ROW_HEADERS["participant"],
    "site": ("site", "centre", "center", "centro", "redcap_data_access_group"),
    "cohort": ("cohort", "coorte", "group", "grupo"),
    "language": ("language", "idioma", "língua", "UserLanguage"),
    "name": ("name", "full name", "nome", "nome completo"),
    "email": ("email", "email address", "endereço de e-mail"),
    "phone": ("phone", "phone number", "telephone", "telefone", "celular"),
    "order": ("order", "condition order", "ordem"),
    "consent_date": ("consent date", "consented on", "data do consentimento"),
    "shares_data": ("shares data", "data sharing"),
}
_LONGEST = {"code": 40, "name": 160, "email": 254, "phone": 40}
_LANGUAGES = {fold(word): code for code, name in settings.LANGUAGES for word in (code, name)}
_LANGUAGES |= dict.fromkeys(("pt", "portuguese", "portugues"), "pt-br") | {"ingles": "en"}
_YES_NO = dict.fromkeys(("yes", "sim", "true", "1"), "yes")
_YES_NO |= dict.fromkeys(("no", "nao", "false", "0"), "no")


@dataclass(frozen=True)
class ListImport:
    """A file, and what staff say about it."""

    data: bytes
    site: Site | None = None  # for a table with no column that says so
    date_order: DateOrder | None = None
    hints: Hints = field(default_factory=Hints)


@dataclass(frozen=True)
class PersonEntry:
    line: int
    site: Site
    code: str
    cohort: Cohort | None
    language: str
    order: tuple[str, ...]
    identity: dict[str, str]
    consent: tuple[ConsentVersion, date] | None
    shares_data: bool

    def summary(self) -> dict[str, str]:
        consent = f"{self.consent[0]}, {self.consent[1]}" if self.consent else ""
        return {
            "line": str(self.line),
            "code": self.code or "(next free)",
            "site": self.site.name,
            "cohort": self.cohort.name if self.cohort else "",
            "language": self.language,
            **self.identity,
            "order": ", ".join(self.order) or "(allocated)",
            "paper consent": consent + (", shares data" if self.shares_data else ""),
        }


def plan_list(actor: User, study: Study, request: ListImport) -> Plan[PersonEntry]:
    hints = request.hints
    with as_refusals():
        words = [header for headers in HEADERS.values() for header in headers]
        table = read_table(
            request.data, expected=words, encoding=hints.encoding or None, sheet=hints.sheet or None
        )
        sources = {target: _source(table, target, hints.columns) for target in HEADERS}
    plan: Plan[PersonEntry] = Plan(table, list(HEADERS), sources, notes=list(table.notes))
    sites = list(visible(actor, Site, Permission.RUN_VISITS).filter(study=study))
    default = request.site or (sites[0] if len(sites) == 1 else None)
    if not any(sources[target] for target in ("code", "name", "email")):
        plan.problems.append(f"No column holds a code, name or e-mail. {table.describe_columns()}")
    if default is None and not sources["site"]:
        plan.problems.append("Say which site these people are at, or which column says so.")
    dates = [cell for column in sources["consent_date"] for cell in table.texts(column)]
    order = plan.date_order(dates, request.date_order)
    if not plan.problems:
        reader = _ListReader(study, plan, sites, default, order)
        for row in table.rows:
            reader.add(row)
    return plan


@transaction.atomic
def import_list(
    actor: User, study: Study, request: ListImport, fingerprint: str = ""
) -> Plan[PersonEntry]:
    """Enrol everyone or nobody. With a preview's fingerprint, save only what it showed."""
    lock_study(study)
    plan = plan_list(actor, study, request)
    plan.require_ready(fingerprint)
    # Given codes go first, so that a generated one cannot take them.
    for entry in sorted(plan.entries, key=lambda entry: not entry.code):
        participant = enrol(
            actor,
            entry.site,
            code=entry.code,
            cohort=entry.cohort,
            language=entry.language,
            order=entry.order,
            **entry.identity,
        )
        if entry.consent:
            version, day = entry.consent
            language = text_in(version, entry.language).language
            record_consent(
                actor, participant, version, language, shares_data=entry.shares_data, signed_on=day
            )
    return plan


def _source(table: Table, target: str, chosen: Mapping[str, str]) -> list[Column]:
    if target in chosen:
        return columns_named(table, chosen[target])[:1]
    for header in HEADERS[target]:
        asked = (column for column in table.columns if fold(column.question) == fold(header))
        if column := table.find(header) or next(asked, None):
            return [column]
    return []


class _ListReader:
    def __init__(
        self,
        study: Study,
        plan: Plan[PersonEntry],
        sites: Sequence[Site],
        default: Site | None,
        date_order: DateOrder,
    ) -> None:
        self.plan, self.default, self.date_order = plan, default, date_order
        self.sites = {fold(word): site for site in sites for word in (site.code, site.name)}
        self.versions = {site: current_version(site) for site in sites}
        self.cohorts = {fold(cohort.name): cohort for cohort in study.cohorts.all()}
        self.conditions = {fold(c.id): c.id for c in study.protocol.conditions}
        enrolled = Participant.objects.filter(site__in=sites).values_list("site", "code")
        self.codes = {(site, code.casefold()) for site, code in enrolled}
        known = Identity.objects.filter(participant__site__in=sites)
        self.people = {
            (site, name.casefold(), email.casefold())
            for site, name, email in known.values_list("participant__site", "name", "email")
        }

    def add(self, row: Row) -> None:
        plan, rejected = self.plan, len(self.plan.rejected)
        for target, longest in _LONGEST.items():
            if len(self._cell(row, target)) > longest:
                self._reject(row, target, f"Use at most {longest} characters.")
        identity = {target: self._cell(row, target) for target in ("name", "email", "phone")}
        try:
            if identity["email"]:
                validate_email(identity["email"])
        except ValidationError:
            self._reject(row, "email", "It is not an e-mail address.")
        site = self._one_of(row, "site", self.sites, self.default)
        cohort = self._one_of(row, "cohort", self.cohorts, None)
        language = self._one_of(row, "language", _LANGUAGES, "en")
        shares_data = self._one_of(row, "shares_data", _YES_NO, "no") == "yes"
        order, code = self._order(row), self._cell(row, "code")
        if site is None:
            if not self._cell(row, "site"):
                self._reject(row, "site", "Say which site they are at.")
            return
        if not (code or identity["name"] or identity["email"]):
            self._reject(row, "code", "Give a code, a name or an e-mail address.")
        if code and (site.pk, code.casefold()) in self.codes:
            self._reject(row, "code", f"It is taken at {site}, or by an earlier row.")
        person = (site.pk, identity["name"].casefold(), identity["email"].casefold())
        if not code and any(person[1:]) and person in self.people:
            twice = "They are enrolled already, or listed twice. For a namesake, give a code."
            self._reject(row, "name" if identity["name"] else "email", twice)
        self.codes.add((site.pk, code.casefold()))
        self.people.add(person)
        consent = self._consent(row, site)
        if shares_data and not self._cell(row, "consent_date"):
            self._reject(row, "shares_data", "It is part of a consent, so give the consent's date.")
        if len(plan.rejected) == rejected:
            plan.entries.append(
                PersonEntry(
                    row.line, site, code, cohort, language, order, identity, consent, shares_data
                )
            )

    def _cell(self, row: Row, target: str) -> str:
        return " ".join(w for c in self.plan.sources[target] for w in row.cells[c.index].split())

    def _reject(self, row: Row, target: str, reason: str) -> None:
        self.plan.reject(row.line, target, self._cell(row, target), reason)

    def _one_of(self, row: Row, target: str, known: Mapping[str, T], default: T) -> T:
        cell = self._cell(row, target)
        if cell and fold(cell) not in known:
            options = dict.fromkeys(map(str, known.values()))
            self._reject(row, target, f"Give one of: {', '.join(options) or '(none exists yet)'}.")
        return known.get(fold(cell), default) if cell else default

    def _order(self, row: Row) -> tuple[str, ...]:
        words = re.findall(r"\w+", self._cell(row, "order"))
        order = tuple(self.conditions.get(fold(word), "") for word in words)
        if order and sorted(order) != sorted(self.conditions.values()):
            self._reject(row, "order", f"Name each once: {', '.join(self.conditions.values())}.")
        return order

    def _consent(self, row: Row, site: Site) -> tuple[ConsentVersion, date] | None:
        cell = self._cell(row, "consent_date")
        signed = self.plan.past_moment(row.line, "consent_date", cell, self.date_order)
        version = self.versions[site]
        if signed and version is None:
            self._reject(row, "consent_date", "Publish the consent text that they signed first.")
        return (version, signed.date()) if version and signed else None

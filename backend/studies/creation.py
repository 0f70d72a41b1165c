"""Creating a study, its sites and its cohorts."""

from django.db import transaction

from backend.audit import audit
from backend.models import Cohort, Membership, ProtocolVersion, Role, Site, Study, User
from workers.issues import Refusal
from workers.protocols.files import dump_protocol
from workers.protocols.protocol import Protocol


@transaction.atomic
def create_study(
    actor: User, name: str, protocol: Protocol, *, description: str = "", simulated: bool = False
) -> Study:
    """Whoever creates a study is its PI."""
    study = Study.objects.create(name=name, description=description, simulated=simulated)
    ProtocolVersion.objects.create(
        study=study, number=1, text=dump_protocol(protocol), created_by=actor
    )
    Membership.objects.create(user=actor, study=study, role=Role.PI)
    audit(actor, "study.created", study)
    return study


@transaction.atomic
def change_study(actor: User, study: Study, *, name: str, description: str) -> None:
    study.name, study.description = name, description
    study.save(update_fields=["name", "description"])
    audit(actor, "study.changed", study)


@transaction.atomic
def add_site(actor: User, study: Study, name: str, code: str) -> Site:
    lock_study(study)
    site = Site(study=study, name=name, code=code.upper())
    _refuse_taken_name(site)
    if study.sites.filter(code=site.code).exists():
        raise Refusal("code-taken", f"Another site has the code {site.code}. Choose another.")
    site.save()
    audit(actor, "site.added", site)
    return site


@transaction.atomic
def add_cohort(actor: User, study: Study, name: str) -> Cohort:
    lock_study(study)
    cohort = Cohort(study=study, name=name)
    _refuse_taken_name(cohort)
    cohort.save()
    audit(actor, "cohort.added", cohort)
    return cohort


@transaction.atomic
def rename(actor: User, group: Site | Cohort, name: str) -> None:
    lock_study(group.study)
    group.name = name
    _refuse_taken_name(group)
    group.save(update_fields=["name"])
    audit(actor, f"{group._meta.model_name}.renamed", group)


def lock_study(study: Study) -> None:
    """Make others who change this study's design wait until the transaction ends."""
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def _refuse_taken_name(group: Site | Cohort) -> None:
    others = type(group).objects.filter(study=group.study).exclude(pk=group.pk)
    if others.filter(name__iexact=group.name).exists():
        kind = group._meta.model_name
        raise Refusal("name-taken", f"There is already a {kind} {group.name}. Choose another name.")

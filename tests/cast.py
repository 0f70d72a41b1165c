"""The standing cast: one study with two sites, and an outsider with a study of their own."""

from dataclasses import dataclass

from django.test import Client

from backend.accounts.users import create_user
from backend.jobs.running import run_job
from backend.models import Cohort, Job, Participant, Role, Session, Site, Study, User
from backend.participants.enrolment import enrol
from backend.studies.creation import add_cohort, add_site, create_study
from backend.studies.members import give_role
from workers.protocols.files import load_protocol

PASSWORD = "a long test password"


@dataclass
class Cast:
    study: Study
    site: Site
    other_site: Site
    cohort: Cohort
    pi: User
    staff: User  # at `site`
    other_staff: User  # at `other_site`
    analyst: User
    outsider: User  # the PI of `other_study`
    other_study: Study
    participant: Participant  # at `site`; has not consented
    other_participant: Participant  # at `other_site`
    session: Session  # the first of `participant`


def assemble(protocol=None):
    protocol = protocol or load_protocol("third-arm")
    pi, staff, other_staff, analyst, outsider = (
        create_user(f"{role}@example.org", PASSWORD)
        for role in ("pi", "staff", "other-staff", "analyst", "outsider")
    )
    study = create_study(pi, "Test study", protocol)
    site, other_site = (
        add_site(pi, study, "North lab", "NOR"),
        add_site(pi, study, "South lab", "SOU"),
    )
    cohort = add_cohort(pi, study, "Adults")
    give_role(pi, staff, study, Role.STAFF, site)
    give_role(pi, other_staff, study, Role.STAFF, other_site)
    give_role(pi, analyst, study, Role.ANALYST)
    participant = enrol(
        staff, site, cohort=cohort, name="Private Name", email="private@example.org"
    )
    return Cast(
        study=study,
        site=site,
        other_site=other_site,
        cohort=cohort,
        pi=pi,
        staff=staff,
        other_staff=other_staff,
        analyst=analyst,
        outsider=outsider,
        other_study=create_study(outsider, "Other study", protocol),
        participant=participant,
        other_participant=enrol(other_staff, other_site, cohort=cohort),
        session=participant.sessions.first(),
    )


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def run_jobs():
    """Do what a worker would, until nothing is queued."""
    while job := Job.objects.filter(state=Job.State.QUEUED).order_by("created_at").first():
        run_job(job.pk)

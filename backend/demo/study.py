"""The demo's study, people and sign-ins."""

import secrets
from dataclasses import dataclass

from django.db import transaction

from backend.accounts.users import create_user
from backend.consent.versions import publish_consent
from backend.models import Role, Study, User
from backend.participants.enrolment import enrol
from backend.studies.creation import add_cohort, add_site, create_study
from backend.studies.members import give_role
from workers.issues import Refusal
from workers.protocols.files import builtin_protocols
from workers.protocols.protocol import Protocol

MOST_PARTICIPANTS = 12
_SITES = {"NORTH": "North lab", "SOUTH": "South lab", "WEST": "West lab"}
_COHORTS = ("First wave", "Second wave")
_ADDRESSES = {
    Role.PI: "pi@example.org",
    Role.STAFF: "staff@example.org",
    Role.ANALYST: "analyst@example.org",
}
_CONSENT = {
    "en": "## A simulated study\n\nNobody takes part: a program makes every recording and answer.",
    "pt-br": "## Um estudo simulado\n\nNinguém participa: um programa gera todos os dados.",
}


@dataclass(frozen=True)
class SignIn:
    role: str
    email: str
    password: str


@dataclass(frozen=True)
class Demo:
    study: Study
    pi: User
    sign_ins: list[SignIn]


@transaction.atomic
def load_demo(protocol_name: str = "third-arm") -> Demo:
    """Create the study, or find the one made before. The passwords are new each time."""
    protocols = builtin_protocols()
    if protocol_name not in protocols:
        message = f"There is no demo of {protocol_name}. Choose from: {', '.join(protocols)}."
        raise Refusal("unknown-protocol", message)
    accounts = {role: _account(role) for role in _ADDRESSES}
    users = {role: user for role, (user, _) in accounts.items()}
    # Found by a seed of its own, since a PI may rename it. That also fixes the order of conditions.
    seed = f"demo/{protocol_name}"
    study = Study.objects.filter(simulated=True, allocation_seed=seed).first()
    return Demo(
        study or _create_study(protocols[protocol_name], users, seed),
        users[Role.PI],
        [sign_in for _, sign_in in accounts.values()],
    )


def _account(role: Role) -> tuple[User, SignIn]:
    email, password = _ADDRESSES[role], secrets.token_urlsafe(12)
    user = User.objects.filter(email=email).first()
    if user is None:
        first = not User.objects.exists()
        user = create_user(email, password, name=f"Demo {role.label}", is_operator=first)
    elif user.memberships.filter(study__simulated=False).exists():
        password = "(unchanged, since this account is in a real study)"
    else:
        user.set_password(password)
        user.save(update_fields=["password"])
    return user, SignIn(role.label, email, password)


def _create_study(protocol: Protocol, users: dict[Role, User], seed: str) -> Study:
    pi = users[Role.PI]
    study = create_study(
        pi,
        f"Demo: {protocol.title}",
        _lightened(protocol),
        description="Every recording and answer in this study is simulated.",
        simulated=True,
    )
    study.allocation_seed = seed
    study.save(update_fields=["allocation_seed"])
    sites = [add_site(pi, study, name, code) for code, name in _SITES.items()]
    cohorts = [add_cohort(pi, study, name) for name in _COHORTS]
    give_role(pi, users[Role.STAFF], study, Role.STAFF, sites[0])
    give_role(pi, users[Role.ANALYST], study, Role.ANALYST)
    publish_consent(pi, study, _CONSENT)
    size = _size(protocol)
    for number in range(size):
        cohort = cohorts[number * len(cohorts) // size]
        enrol(pi, sites[number % len(sites)], code=code_of(number), cohort=cohort)
    return study


def _lightened(protocol: Protocol) -> Protocol:
    """The classifier comparison would take most of the demo's time, so it gets fewer splits."""
    values = protocol.model_dump(mode="json")
    if comparison := values["analysis"]["classifier_comparison"]:
        comparison["splits"] = 4
    return Protocol.model_validate(values)


def code_of(number: int) -> str:
    """The code of the demo's participant `number`, from 0."""
    return f"SIM-{number + 1:02}"


def _size(protocol: Protocol) -> int:
    """Fewer where ICA makes each session slow."""
    return 8 if protocol.analysis.preprocessing.ica else MOST_PARTICIPANTS

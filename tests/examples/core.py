from backend.studies.members import invite


def add(cast):
    sent = invite(cast.pi, cast.study, "invited@example.org", "staff", cast.site)
    return {
        "study": cast.study,
        "site": cast.site,
        "cohort": cast.cohort,
        "participant": cast.participant,
        "session": cast.session,
        "membership": cast.staff.memberships.get(),
        "invitation": sent.invitation,
        "protocol_version": cast.study.protocol_version,
        "token": "no-such-token",
    }

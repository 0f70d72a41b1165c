from backend.files import store_file
from backend.models import CohortAverage


def add(cast):
    file = store_file(b"{}", [cast.participant, cast.other_participant])
    CohortAverage.objects.create(
        study=cast.study, audience="a", selection="s", inputs="i", file=file
    )
    return {}

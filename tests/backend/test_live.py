import json

from asgiref.sync import async_to_sync

from backend import live
from backend.live import Listener, announce, event_stream
from backend.models import Revision


def counts(user, study):
    state = Listener.of(user, study).state(Revision.objects.all())
    return {topic: changes["count"] for topic, changes in state.items()}


def test_a_change_is_heard_only_by_those_who_see_its_site(cast, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        announce(cast.participant, "results")
        announce(cast.session, "results", "jobs")
        assert counts(cast.pi, cast.study) == {}  # not before the commit
    assert (
        counts(cast.pi, cast.study) == counts(cast.staff, cast.study) == {"results": 2, "jobs": 1}
    )
    assert counts(cast.other_staff, cast.study) == counts(cast.outsider, cast.study) == {}


def test_a_new_stream_begins_with_the_whole_state(transactional_db, cast, monkeypatch):
    monkeypatch.setattr(live, "STREAM_S", 0.2)
    monkeypatch.setattr(live, "POLL_S", 0.01)
    announce(cast.participant, "results")

    listener = Listener.of(cast.pi, cast.study)

    async def listen():
        return [event async for event in event_stream(listener)]

    _, state = async_to_sync(listen)()
    assert json.loads(state.removeprefix("data: "))["results"]["count"] == 1

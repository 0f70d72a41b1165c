"""The event stream that a study's open pages listen to."""

from django.db import connection
from django.http import StreamingHttpResponse

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.live import Listener, event_stream
from backend.models import Study


def events(request: PageRequest, study: Study) -> StreamingHttpResponse:
    listener = Listener.of(request.user, study)
    if not connection.in_atomic_block:
        connection.close()  # Django would hold it until the stream ends
    return StreamingHttpResponse(
        event_stream(listener),
        content_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )


urlpatterns = [route("studies/<uuid:study>/events/", events, name="events", get=Permission.VIEW)]

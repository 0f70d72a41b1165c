"""Whether the server can do its work, for monitors and container health checks."""

from django.http import HttpRequest, JsonResponse

from backend.access.routes import route
from backend.access.rules import Audience
from backend.jobs.heartbeats import alive
from backend.jobs.kinds import QUEUES
from backend.jobs.sending import count_messages
from backend.outages import outliving_outages


def healthz(request: HttpRequest) -> JsonResponse:
    """With `?only=web`, a missing worker does not take a web process out of service."""
    up = dict.fromkeys(("database", *QUEUES, "sweeper"), False)
    with outliving_outages():
        roles = set(alive().values_list("role", flat=True))
        up = {part: part in roles for part in up} | {"database": True}
    if request.GET.get("only") == "web":
        up = {"database": up["database"]}
    else:
        up["broker"] = count_messages(QUEUES[0]) is not None
    return JsonResponse(up, status=200 if all(up.values()) else 503)


urlpatterns = [route("healthz", healthz, name="healthz", get=Audience.ANYONE)]

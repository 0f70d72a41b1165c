"""The OpenAPI description."""

from drf_spectacular.views import SpectacularAPIView

from backend.access.routes import route
from backend.access.rules import Audience
from backend.api.base import ApiView


class Schema(ApiView, SpectacularAPIView):
    pass


urlpatterns = [route("schema/", Schema, name="schema", get=Audience.ANYONE)]

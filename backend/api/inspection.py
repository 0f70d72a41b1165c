"""How drf-spectacular reads our views."""

from typing import Any

from drf_spectacular import openapi

from backend.access.rules import Audience


class AutoSchema(openapi.AutoSchema):
    def _is_list_view(self, serializer: Any = None) -> bool:
        if self.method == "GET" and hasattr(self.view, "page"):
            return True
        return getattr(serializer, "many", False)

    def get_auth(self) -> list[Any]:
        rule = getattr(self.view, "rules", {}).get(self.method.lower())
        if rule in (Audience.ANYONE, Audience.LINK_HOLDER):
            return [{}]
        return super().get_auth()

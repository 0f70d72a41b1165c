"""What every API view is built on."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import exceptions
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from backend.access.routes import Rules, SignInNeeded, authorise
from backend.models import User


class ApiView(GenericAPIView):
    """Handlers receive authorised rows, as pages do. `routes.route` supplies the rules."""

    rules: Rules = {}
    permission_classes = ()

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = request.method or ""
        if method.lower() not in self.rules:
            raise exceptions.MethodNotAllowed(method)
        try:
            # In place: this is the dictionary that `dispatch` passes to the handler.
            self.kwargs.update(authorise(request.user, self.rules[method.lower()], kwargs))
        except SignInNeeded:
            raise exceptions.NotAuthenticated from None

    def finalize_response(  # type: ignore[override]
        self, request: Request, sent: Response, /, *_: Any, **__: Any
    ) -> Response:
        """Without the URL's arguments, since one of ours is called `response` too."""
        return super().finalize_response(request, sent)

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def valid(self, serializer: type[BaseSerializer] | None = None) -> dict[str, Any]:
        """The request's body, validated by the given serializer or the view's own."""
        checked = (serializer or self.get_serializer_class())(
            data=self.request.data,
            partial=self.request.method == "PATCH",
            context=self.get_serializer_context(),
        )
        checked.is_valid(raise_exception=True)
        return checked.validated_data

    def one(self, row: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(row).data, status=status)


class ListView(ApiView):
    """A view whose GET gives a page of rows."""

    def page(self, rows: QuerySet[Any] | list[Any]) -> Response:
        shown = self.paginate_queryset(rows)
        return self.get_paginated_response(self.get_serializer(shown, many=True).data)

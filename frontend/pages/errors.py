"""Pages for requests that cannot be served."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from backend.access.rules import LinkClosed
from workers.issues import Refusal


def error_page(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    if request.headers.get("HX-Request"):  # shown as a notice by page.js
        return HttpResponse(message, status=status, content_type="text/plain; charset=utf-8")
    return render(request, "error.html", {"title": title, "message": message}, status=status)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 403, "Not allowed", str(exception) or "You may not open this page.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"code": "not_found", "message": "Not found."}, status=404)
    if isinstance(exception, LinkClosed):
        return render(request, "participant/link_closed.html", status=404)
    message = "There is no such page, or it belongs to a study or site where you have no role."
    return error_page(request, 404, "Not found", message)


class RefusalPages(MiddlewareMixin):
    """A refusal that no form shows becomes a page with its message."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refusal):
            return error_page(request, 400, "That could not be done", error.message)
        return None

"""The API's limit on requests per minute, shared by all web processes."""

import threading
import time
from typing import Any

from django.conf import settings
from django.db.models import F
from django.utils.crypto import salted_hmac
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from backend.models import RequestCount
from backend.outages import outliving_outages

# A process draws a caller's allowance in portions, so that few requests write to the database.
_PORTIONS = 50
_PARTICIPANTS_FACTOR = 20  # a whole lecture hall may answer from one address


class Allowances:
    """What one process has drawn in this minute and not yet spent."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._minute = 0
        self._left: dict[str, int | None] = {}  # None: there is no more to draw

    def spend(self, caller: str, minute: int, limit: int) -> bool:
        with self._lock:
            if minute > self._minute:
                self._minute, self._left = minute, {}
            left = self._left.get(caller, 0)
            if left:
                self._left[caller] = left - 1
            if left != 0:
                return left is not None
        drawn = 1  # while nothing can be counted, reading is still allowed
        with outliving_outages():
            drawn = _draw(caller, minute, limit)
        with self._lock:
            if minute == self._minute:
                left = self._left.get(caller) or 0
                self._left[caller] = left + drawn - 1 if drawn else left or None
        return bool(drawn)


def _draw(caller: str, minute: int, limit: int) -> int:
    row = {"caller": salted_hmac("rate", caller, algorithm="sha256").hexdigest(), "minute": minute}
    RequestCount.objects.bulk_create([RequestCount(**row)], ignore_conflicts=True)
    for portion in (max(1, limit // _PORTIONS), 1):
        within_limit = RequestCount.objects.filter(**row, granted__lte=limit - portion)
        if within_limit.update(granted=F("granted") + portion):
            return portion
    return 0


def forget_old_counts() -> None:
    old = RequestCount.objects.filter(minute__lt=_minute() - 1)
    if old.exists():
        old.delete()


def _minute() -> int:
    return int(time.time() // 60)


class ApiRate(BaseThrottle):
    """Counts by account, and callers without one by address."""

    allowances = Allowances()

    def allow_request(self, request: Request, view: Any) -> bool:
        limit = settings.API_REQUESTS_PER_MINUTE
        caller = request.user.pk or request.META.get("REMOTE_ADDR")
        if "link" in view.kwargs:
            caller, limit = f"links at {caller}", limit * _PARTICIPANTS_FACTOR
        return not limit or self.allowances.spend(str(caller), _minute(), limit)

    def wait(self) -> float:
        return 60 - time.time() % 60

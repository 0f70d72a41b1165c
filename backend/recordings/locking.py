"""One change at a time to a site's runs, set-ups and present results."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from backend.jobs.running import JobRun
from backend.models import Site


def lock_sites(*sites: Site) -> None:
    """Hold them until the transaction ends. Read afresh whatever was read before."""
    rows = Site.objects.filter(pk__in=[site.pk for site in sites]).order_by("pk")
    list(rows.select_for_update(no_key=True).values_list("pk"))


@contextmanager
def finishing_at(site: Site, run: JobRun) -> Iterator[None]:
    """The site before the job: staff's changes cancel jobs in that order, and would deadlock."""
    with transaction.atomic():
        lock_sites(site)
        with run.finishing():
            yield

"""Keeping the database's schema and this release in step."""

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from workers.issues import Refusal


def migrate() -> None:
    from backend.analysis.scheduling import reanalyse_outdated_studies  # needs Django set up

    _refuse_newer(MigrationExecutor(connection))
    call_command("migrate", verbosity=0, skip_checks=True)
    call_command("createcachetable", verbosity=0)
    reanalyse_outdated_studies()


def require_migrated() -> None:
    executor = MigrationExecutor(connection)
    _refuse_newer(executor)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refusal(
            "not-migrated",
            "The database is empty or from an older release. Run `rolandic manage migrate` first.",
        )


def _refuse_newer(executor: MigrationExecutor) -> None:
    loader = executor.loader
    unknown = set(loader.applied_migrations) - set(loader.disk_migrations)
    if any(app == "backend" for app, _ in unknown):
        raise Refusal(
            "newer-format", "A newer release of Rolandic has changed this database. Upgrade to it."
        )

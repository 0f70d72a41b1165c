from django.core.management import call_command


def test_the_migrations_match_the_models(db, settings):
    settings.MIGRATION_MODULES = {}
    call_command("makemigrations", "backend", "--check", "--dry-run")

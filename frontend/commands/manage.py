"""`rolandic manage`: Django's own commands, and those in backend/management."""

import argparse

import django
from django.core.management import execute_from_command_line

from backend.schema import migrate
from frontend.hosting.startup import add_data_dir, django_started, use_data_dir


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    parser.add_argument(
        "words",
        nargs=argparse.REMAINDER,
        metavar="COMMAND ...",
        help="such as migrate, first_account, reset_password EMAIL, reset_second_factor EMAIL, "
        "check --deploy, or help",
    )


def run(arguments: argparse.Namespace) -> None:
    words = _without_data_dir(arguments) or ["help"]
    if words == ["migrate"]:
        with django_started(arguments, may_be_new=True):
            migrate()
        print("The database is up to date.")
    elif words[0] in ("first_account", "reset_password", "reset_second_factor"):
        with django_started(arguments):
            execute_from_command_line(["rolandic manage", *words])
    else:
        use_data_dir(arguments)
        django.setup()
        execute_from_command_line(["rolandic manage", *words])


def _without_data_dir(arguments: argparse.Namespace) -> list[str]:
    """--data-dir may also follow the command, as it does elsewhere."""
    parser = argparse.ArgumentParser("rolandic manage", add_help=False, allow_abbrev=False)
    add_data_dir(parser)
    return parser.parse_known_args(arguments.words, arguments)[1]

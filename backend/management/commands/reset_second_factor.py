from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from backend.management.recovery import account_of, reset_second_factor


class Command(BaseCommand):
    help = "Remove an account's authenticator app and recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, email: str, **_: Any) -> str:
        reset_second_factor(account_of(email))
        return "The account now signs in with its password alone, until it sets up a second factor."

from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from backend.management.recovery import account_of, reset_password


class Command(BaseCommand):
    help = "End an account's password and sign-ins, and show a link at which to choose a new one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, email: str, **_: Any) -> str:
        link = reset_password(account_of(email))
        return f"Give this link to the account's owner. It works once, within three days:\n{link}"

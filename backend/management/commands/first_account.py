from typing import Any

from django.core.management.base import BaseCommand

from backend.accounts.users import first_account_url
from workers.issues import Refusal


class Command(BaseCommand):
    help = "Show the link that creates the first account."

    def handle(self, **_: Any) -> str:
        if link := first_account_url():
            return link
        message = "There is an account already. To get back into one, use reset_password."
        raise Refusal("account-exists", message)

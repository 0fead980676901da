from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from accounts import people
from accounts.actors import SYSTEM
from accounts.management.users import user_named


class Command(BaseCommand):
    help = "Removes a user's second factor, for when no operator can sign in to do it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *, username: str, **options: Any) -> None:
        user = user_named(username)
        people.reset_second_factor(SYSTEM, user)
        self.stdout.write(f"{user} can sign in with a password, and set up two-factor sign-in again.")

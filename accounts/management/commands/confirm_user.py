from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from accounts import confirmations
from accounts.actors import SYSTEM
from accounts.management.users import user_named
from core.errors import Conflict


class Command(BaseCommand):
    help = "Confirms what operators did to a user, for when no other operator can."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *, username: str, **options: Any) -> None:
        user = user_named(username)
        try:
            changes = confirmations.confirm(SYSTEM, user)
        except Conflict as conflict:
            raise CommandError(str(conflict)) from conflict
        for change in changes:
            self.stdout.write(f"Confirmed for {user}: {change}.")

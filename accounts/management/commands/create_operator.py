import getpass
import sys
from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError

from accounts.actors import SYSTEM
from accounts.models import StaffRole, User
from core import services


class Command(BaseCommand):
    help = "Makes a Trading Operations user. The password is asked for, or read from standard input."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--email", default="")

    def handle(self, *, username: str, email: str, **options: Any) -> None:
        password = getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline(1000).rstrip("\r\n")
        call_command("migrate", verbosity=0)
        user = User(username=username, email=email, staff_role=StaffRole.OPERATIONS)
        try:
            validate_password(password, user)
            user.set_password(password)
            services.save_reference(SYSTEM, user)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        self.stdout.write(f"{username} can now sign in as Trading Operations.")

import getpass
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from accounts import people
from accounts.actors import SYSTEM
from accounts.models import User
from core import database_name

MAX_PASSWORD_LENGTH = 1000
TRIES = 3


class Command(BaseCommand):
    help = (
        "Makes a Trading Operations user, and sets up a new database. "
        "The password is asked for twice, or read from standard input."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--email", help="for messages and password resets; asked for at a terminal")

    def handle(self, *, username: str, email: str | None, **options: Any) -> None:
        is_new = database_name.is_empty()
        state = "Setting up a new venue in" if is_new else "Using"
        self.stderr.write(f"{state} the {database_name.describe()}.", style_func=str)
        try:
            _check("username", username)
            if not is_new and _is_taken(username):
                raise CommandError(f"A user named {username} already exists.")
            _check("email", email or "")
            email, password = self._ask(username, email) if sys.stdin.isatty() else (email or "", _piped())
            _check_password(password, username, email)
            call_command("migrate", verbosity=0)
            people.create_operator(SYSTEM, username=username, password=password, email=email)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        except (EOFError, KeyboardInterrupt):
            raise CommandError("Stopped. No user was made.") from None
        self.stdout.write(f"{username} can now sign in as Trading Operations.")
        if not email:
            self.stderr.write(
                f"{username} has no e-mail address, so gets no messages and cannot reset the password. "
                "Add one under Users, Exchange staff.",
                style_func=self.style.WARNING,
            )

    def _ask(self, username: str, email: str | None) -> tuple[str, str]:
        address = self._until_valid(_typed_address) if email is None else email
        return address, self._until_valid(lambda: _typed_password(username, address))

    def _until_valid(self, ask: Callable[[], str]) -> str:
        for _ in range(TRIES - 1):
            try:
                return ask()
            except ValidationError as error:
                self.stderr.write(" ".join(error.messages))
        return ask()


def _check(field: str, value: str) -> None:
    """Before the database is touched, so that a refused command leaves no new venue behind."""
    User._meta.get_field(field).run_validators(value)  # type: ignore[union-attr]


def _is_taken(username: str) -> bool:
    """Asked before the prompts, so that nobody types a password in vain. The database may await `migrate`."""
    has_users = User._meta.db_table in connection.introspection.table_names()
    return has_users and User.objects.filter(username=username).exists()


def _check_password(password: str, username: str, email: str) -> None:
    if len(password) > MAX_PASSWORD_LENGTH:
        raise ValidationError(f"A password has at most {MAX_PASSWORD_LENGTH:,} characters.")
    validate_password(password, User(username=username, email=email))


def _typed_address() -> str:
    address = input("E-mail address: ").strip()
    _check("email", address)
    return address


def _typed_password(username: str, email: str) -> str:
    password = getpass.getpass()
    _check_password(password, username, email)
    if getpass.getpass("Password again: ") != password:
        raise ValidationError("The two passwords differ.")
    return password


def _piped() -> str:
    return sys.stdin.readline(MAX_PASSWORD_LENGTH + 3).rstrip("\r\n")

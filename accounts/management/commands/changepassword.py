"""Takes the place of Django's command, which would leave no audit row, tell nobody and revoke no token."""

import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.core.exceptions import ValidationError
from django.core.management.base import CommandError

from accounts import people
from accounts.actors import SYSTEM
from accounts.management.users import user_named


class Command(changepassword.Command):
    help = "Resets a user's password, which is asked for twice."

    def handle(self, *args: Any, **options: Any) -> str:
        user = user_named(options["username"] or getpass.getuser())
        try:
            password = getpass.getpass(f"New password for {user}: ")
            if getpass.getpass("Password again: ") != password:
                raise CommandError("The two passwords differ. Nothing was changed.")
            people.reset_password(SYSTEM, user, password)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        except (EOFError, KeyboardInterrupt):
            raise CommandError("Stopped. Nothing was changed.") from None
        return f"The password of {user} is changed."

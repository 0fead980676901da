"""Takes the place of Django's command, which would make a user outside the services."""

from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.core.management.base import CommandError


class Command(createsuperuser.Command):
    help = "Not used here: see create_operator."

    def handle(self, *args: Any, **options: Any) -> None:
        raise CommandError("The portal has no superusers. Use create_operator to make an operator.")

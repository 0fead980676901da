from typing import Any

from django.core.management.base import BaseCommand, CommandError

from accounts import stored_secrets
from accounts.actors import SYSTEM
from core import audit, database_name


class Command(BaseCommand):
    help = "Puts every stored secret under the present key, so that earlier keys can be retired."

    def handle(self, **options: Any) -> None:
        self.stderr.write(f"Using the {database_name.describe()}.", self.style.HTTP_INFO)
        if stored_secrets.has_venues_key() or stored_secrets.count().current:
            done = stored_secrets.reencrypt({"old_key", "clear"})
        else:
            done = stored_secrets.reencrypt({"old_key"})
        if done:
            audit.record(SYSTEM, "secrets.reencrypted", "stored secrets", after={"count": done})
        self.stdout.write(f"Encrypted {done:,} secrets under the present key.")
        left = stored_secrets.count()
        if left.unreadable:
            users = ", ".join(stored_secrets.locked_out_users()) or "none"
            raise CommandError(
                f"{stored_secrets.describe_unreadable(left.unreadable)} Users locked out: {users}."
            )
        if left.clear:
            raise CommandError(
                f"{left.clear:,} secrets are left in clear, because nothing shows that this SECRET_KEY is "
                "the venue's. Give the venue's settings, or start the web process, which encrypts them."
            )
        if left.old_key:
            raise CommandError(
                "A process still encrypts under an earlier key. Restart it, and run this again."
            )
        self.stdout.write("The database needs no earlier key. Backups that were taken under one still do.")

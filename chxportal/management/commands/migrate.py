from typing import Any

from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from accounts import stored_secrets


class Command(migrate.Command):
    """Django's command, which then encrypts the secrets that an earlier release stored in clear.

    That is not a migration, because it must wait for a process that has the venue's key.
    """

    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        if options["plan"] or options["check_unapplied"]:
            return
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if stored_secrets.has_venues_key():
            done = stored_secrets.reencrypt({"clear"})
            if done and options["verbosity"]:
                self.stdout.write(
                    f"Encrypted {done:,} stored secrets. A backup now needs the venue's key too."
                )

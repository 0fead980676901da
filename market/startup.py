"""What each process checks before it starts work."""

import logging
import threading

from django import db
from django.conf import settings
from django.core.management.base import CommandError
from django.db.migrations.executor import MigrationExecutor

from core import database_name, database_session, process
from core.models import DemoClock
from market.transport import redis_check, shards

log = logging.getLogger(__name__)


def refusal(text: object) -> CommandError:
    """The error for a fault that starting again would not mend."""
    return CommandError(str(text), returncode=process.DO_NOT_RESTART)


def check_release() -> None:
    """Raises CommandError unless the database has this release's migrations, and is of the right kind."""
    executor = MigrationExecutor(db.connection)
    loader = executor.loader
    if executor.migration_plan(loader.graph.leaf_nodes()):
        raise refusal(
            f"The {database_name.describe()} is not set up for this release. Run `chxportal migrate`."
        )
    if loader.applied_migrations.keys() - loader.graph.nodes.keys():
        raise refusal("The database belongs to a later release. Install that, or restore a backup.")
    if DemoClock.objects.exists() != settings.DEMO:
        held = "a real venue's data, and the folder a demo" if settings.DEMO else "a demo"
        raise refusal(f"This database holds {held}. Name another in DATABASE_URL.")


def check_database() -> None:
    """Raises CommandError unless this release and these settings fit the database."""
    check_release()
    if database_session.is_shared():
        raise refusal(database_session.SHARED)
    try:
        shards.require_same_split()
    except shards.WrongSplit as error:
        raise refusal(error) from error


def log_start(name: str) -> None:
    """Logs that a process runs and on whose data, and then any fault of Redis."""
    log.info("The %s has started, on the %s.", name, database_name.describe())
    for problem in redis_check.problems():
        log.log(logging.ERROR if problem.stops_trading else logging.WARNING, "%s", problem)


def wait_for_database(stop: threading.Event | None = None) -> None:
    """Waits until the database answers and passes the checks, since processes may start in any order."""
    stop, told = stop or threading.Event(), False
    while not stop.is_set():
        try:
            check_database()
            process.freeze_gc()
            return
        except db.OperationalError as error:
            if not told:
                log.error("Waiting for the database, the %s: %s", database_name.describe(), error)
            told = True
            stop.wait(1)
        finally:
            db.connection.close()

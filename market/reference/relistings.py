"""Notes when a symbol whose trading had ended trades again. It may then be another issue's.

A last trading day can be cleared by a form, the admin or a file. All reach the engine as a `security`
command, so the note is made from those. Saving a security makes it too, for a host that was down throughout.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction

from core import bulk
from market.models import Relisting, Security


def is_over(last_day: str | None, day: date) -> bool:
    """Whether `day` is after a last trading day, as the engine's protocol spells one."""
    return last_day is not None and last_day < day.isoformat()


def wait_for_ends_called_off(earlier: date, day: date) -> None:
    """Waits for each save under way of a security that is due to end after one day, and by another.

    A save that found the day not yet open has told its user that the end is only called off.
    """
    ending = Security.objects.filter(last_trading_day__gte=earlier, last_trading_day__lt=day)
    # SQLite has no row locks, but there the transaction itself waits for every other writer.
    with transaction.atomic():
        list(ending.select_for_update().values_list("pk"))


def between(earlier: date, day: date) -> list[str]:
    """The symbols that came back after one day, and by another."""
    return list(Relisting.objects.filter(day__gt=earlier, day__lte=day).values_list("symbol", flat=True))


def record(commands: Sequence[dict[str, Any]], held: Mapping[str, Any], held_on: date, day: date) -> None:
    """Notes each of these commands for `day` that revives a security.

    `held` is what the engine has of each security, in its day `held_on`.
    """
    revived = [
        symbol
        for command in commands
        if (symbol := command["symbol"]) in held
        and is_over(held[symbol].last_trading_day, held_on)
        and not is_over(command.get("last_trading_day"), day)
    ]
    record_symbols(revived, day)


def record_symbols(symbols: Sequence[str], day: date) -> None:
    bulk.Insert(Relisting, [Relisting(symbol=each, day=day) for each in symbols], or_update=["day"]).run()

"""Fills a cluster's database. Each runs through `Cluster.python`, so Django is imported only inside it."""

from datetime import datetime
from pathlib import Path

WEDNESDAY = "2013-11-27T10:00"


def make_demo_folder(path: Path) -> None:
    from chxportal.folder import DataFolder

    folder = DataFolder(path)
    folder.create()
    folder.demo_marker.touch()


def demo(spare_accounts: int) -> dict[str, str]:
    """The demo's sample data, and more accounts for Alpha: A0, A1 and so on. Returns the tokens."""
    from django.conf import settings
    from django.core.management import call_command

    from accounts.models import Permit, TradingAccount
    from chxportal import demo

    call_command("migrate", verbosity=0)
    users = demo.prepare(settings.DATA, datetime.fromisoformat(WEDNESDAY))
    permit = Permit.objects.get(firm__name="Alpha")
    TradingAccount.objects.bulk_create(
        TradingAccount(permit=permit, symbol=f"A{n}") for n in range(spare_accounts)
    )
    return {name: user["token"] for name, user in users.items()}

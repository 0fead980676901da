"""Fills a cluster's database. Each runs through `Cluster.python`, so Django is imported only inside it."""

from datetime import datetime
from pathlib import Path
from typing import Any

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
    users = demo.prepare(settings.DATA, datetime.fromisoformat(WEDNESDAY))["users"]
    permit = Permit.objects.get(firm__name="Alpha")
    TradingAccount.objects.bulk_create(
        TradingAccount(permit=permit, symbol=f"A{n}") for n in range(spare_accounts)
    )
    return {name: user["token"] for name, user in users.items()}


def large(firms: int) -> dict[str, str]:
    """More firms, of 100 accounts each: F1X0 to F1X99 and so on, in groups of five made anew each year."""
    from datetime import date

    from django.db import connection

    from accounts.models import Firm, Permit, TradingAccount
    from core.bulk import Insert
    from mtp.models import FOREVER, DefaultAction, Group, Membership, Request
    from mtp.schedule import version_lock

    tokens = demo(300)
    added = Firm.objects.bulk_create(Firm(name=f"Firm {n}") for n in range(firms))
    permits = Permit.objects.bulk_create(Permit(firm=firm, number=f"9{firm.pk}") for firm in added)
    accounts = TradingAccount.objects.bulk_create(
        TradingAccount(permit=permit, symbol=f"F{n}X{place}")
        for n, permit in enumerate(permits)
        for place in range(100)
    )
    request = Request.objects.earliest("pk")
    with version_lock.locked():
        for year in range(2008, 2013):
            days = {
                "from_day": date(year, 11, 3),
                "until_day": date(year + 1, 11, 3) if year < 2012 else FOREVER,
            }
            groups = Group.objects.bulk_create(Group(created_by=request) for _ in accounts[::5])
            Insert(DefaultAction, [DefaultAction(group=group, action="N", **days) for group in groups]).run()
            members = [
                Membership(group=groups[n // 5], account=each, **days) for n, each in enumerate(accounts)
            ]
            Insert(Membership, members).run()
        version_lock.raise_version()
    connection.cursor().execute("ANALYZE")
    return tokens


def busy_firm(orders: int) -> dict[str, Any]:
    """The demo, with that many past orders for Alpha. Returns the tokens, and what its principal needs."""
    from django.db import connection, transaction
    from django.test import Client

    from accounts.actors import capacities
    from accounts.models import Firm, User
    from core import clock
    from core.bulk import Insert
    from market.models import Order
    from mtp import services

    tokens = demo(0)
    firm, now = Firm.objects.get(name="Alpha"), clock.now()
    terms = {"account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 100}
    shared = {"firm": firm, "at": now, "price": 1_000_000, "filled": 100, "leaves": 0, "status": "filled"}
    rows = [
        Order(id=f"{n:016}", seq=n, client_order_id=f"c{n}", terms=terms, **terms, **shared)
        for n in range(orders)
    ]
    with transaction.atomic():
        Insert(Order, rows).run()
    connection.cursor().execute("ANALYZE")
    principal, sessions = User.objects.get(username="alpha"), []
    for _ in range(2):
        browser = Client()
        browser.force_login(principal)
        sessions.append(browser.cookies["sessionid"].value)
    request = services.file_enable(
        capacities(principal)[0],
        groups=[{"accounts": ["AAAA", "BBBB"], "default_action": "N"}],
        signer_name="Alpha Principal",
        signer_title="Principal",
        acknowledged=True,
    )
    return {"tokens": tokens, "sessions": sessions, "pdf": f"/requests/{request.pk}/pdf/"}


def large_firm(accounts: int, executions: int) -> dict[str, Any]:
    """The demo, with a very large Alpha. See benchmarks.large_firm."""
    from benchmarks.large_firm import seed

    return seed(accounts, executions)

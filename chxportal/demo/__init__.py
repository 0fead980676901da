"""The demo's first start, its later ones, and the sign-ins that it hands out."""

import json
import secrets
from contextlib import suppress
from datetime import datetime, time
from itertools import count
from typing import Any

from django.db import transaction
from django.db.models import Max

from accounts import tokens
from accounts.actors import SYSTEM, capacities
from accounts.models import Token, User
from chxportal.demo import sample
from chxportal.folder import CannotRun, DataFolder
from core import calendar, clock, services, wording
from core.models import AuditRow, DemoClock
from gateway import services as gateway
from gateway.models import Connection
from market import projections
from market.models import Batch

# `users`, `fix` and `drop_copy`, as in demo.json.
SignIns = dict[str, Any]
MORNING = time(9)
TOKEN_NAME = "demo.json"
DROP_COPY = "ALPHADC"


@transaction.atomic
def prepare(folder: DataFolder, start_at: datetime | None) -> SignIns:
    """Loads the sample data, or resumes the clock of an earlier run. Returns the demo's sign-ins."""
    if resumed := DemoClock.objects.first():
        # After a crash the journal or the audit trail may be a moment ahead of the clock's own record.
        last_rows = [
            Batch.objects.filter(shard=shard, number=last) for shard, _, last in projections.positions()
        ]
        latest = [rows.aggregate(at=Max("at"))["at"] for rows in (*last_rows, AuditRow.objects.all())]
        clock.set_demo_time(max(filter(None, [resumed.last_seen, *latest])))
    elif User.objects.exists():
        raise CannotRun("This database holds a real venue's data. Name an empty one in DATABASE_URL.")
    else:
        start_at = start_at or calendar.at(calendar.trading_day_from(clock.today()), MORNING)
        sample.load(start_at if start_at.tzinfo else start_at.replace(tzinfo=clock.CHICAGO))
    return _sign_ins(folder)


def _sign_ins(folder: DataFolder) -> SignIns:
    """The sign-ins of the last run that still work, and new ones for the rest."""
    file = folder.path / "demo.json"
    # The file says "ready", so it goes until this start is. Its sign-ins wait in another.
    kept = folder.path / "demo.json.starting"
    with suppress(FileNotFoundError):
        file.replace(kept)
    before: Any = None
    with suppress(OSError, ValueError):
        before = json.loads(kept.read_text())
    users = {key: _kept_user(before, key) or _issue(_sample_user(key)) for key in sample.USERS}
    orders = Connection.objects.get(sender="ALPHA", target="CHX")
    connections = {"fix": orders, "drop_copy": _drop_copy(orders)}
    return {"users": users} | {key: _logon(before, key, each) for key, each in connections.items()}


def _kept_user(before: Any, key: str) -> dict[str, str] | None:
    with suppress(AttributeError, KeyError, TypeError):
        sign_in = {name: before["users"][key][name] for name in ("username", "password", "token")}
        if tokens.actor_for(sign_in["token"]):
            return sign_in
    return None


def _drop_copy(orders: Connection) -> Connection:
    """Alpha's drop copy. It is made here, under a free name, so that an earlier demo gains one too."""
    named = Connection.objects.filter(sender__regex=rf"^{DROP_COPY}[0-9]*$", target=orders.target)
    if made := named.filter(firm=orders.firm_id, is_drop_copy=True).order_by("pk").first():
        return made
    names = (f"{DROP_COPY}{number if number > 1 else ''}" for number in count(1))
    sender = next(name for name in names if not named.filter(sender=name).exists())
    return Connection(firm_id=orders.firm_id, sender=sender, is_drop_copy=True, all_accounts=True)


def _logon(before: Any, key: str, connection: Connection) -> dict[str, str]:
    """What logs on to a connection: the last run's password if that still works, or else a new one."""
    names = {"sender": connection.sender, "target": connection.target}
    with suppress(AttributeError, KeyError, TypeError):
        if tokens.digest_of(before[key]["password"]) == connection.digest:
            return names | {"password": before[key]["password"]}
    password = gateway.new_password(connection)
    gateway.save(SYSTEM, connection)
    return names | {"password": password}


def _sample_user(key: str) -> User:
    """The user behind a sign-in. The second operator is made here, so that an earlier demo gains one too."""
    if key != sample.SECOND_OPERATOR:
        return User.objects.get(username=key)
    # Known by its token, since a user of that name could be one that someone made while trying the demo.
    made = User.objects.filter(username__regex=r"^ops[0-9]+$", tokens__name=TOKEN_NAME).first()
    return made or sample.add_second_operator()


def _issue(user: User) -> dict[str, str]:
    password = secrets.token_urlsafe(12)
    user.set_password(password)
    services.save_reference(SYSTEM, user)
    sign_in = {"username": user.username, "password": password, "token": ""}
    for actor in capacities(user)[:1]:
        for token in Token.objects.filter(user=user, firm=actor.firm, name=TOKEN_NAME, revoked_at=None):
            tokens.revoke(actor, token_id=token.pk)
        sign_in["token"] = tokens.issue(actor, name=TOKEN_NAME)
    return sign_in


def announce(folder: DataFolder, url: str, sign_ins: SignIns, fix_port: int) -> str:
    """Writes demo.json, and returns what to tell the person at the terminal."""
    users, logons = (
        sign_ins["users"],
        {key: sign_ins[key] | {"port": fix_port} for key in ("fix", "drop_copy")},
    )
    folder.write_private("demo.json", json.dumps({"url": url, "users": users, **logons}, indent=2) + "\n")
    (folder.path / "demo.json.starting").unlink(missing_ok=True)
    lines = [
        f"  {users[key]['username']:<10} {users[key]['password']:<17} {who}"
        for key, who in sample.USERS.items()
    ]
    return "\n".join(
        [
            f"\nCHX Portal is at {url}",
            f"Exchange time is {wording.long_moment(clock.now())}.\n",
            f"  {'User':<10} {'Password':<17} Role",
            *lines,
            f"\nFIX is on port {fix_port}, for ALPHA to CHX. Drop copy: {logons['drop_copy']['sender']}.",
            f"API tokens and the FIX passwords are in {folder.path / 'demo.json'}. Ctrl-C stops everything.",
        ]
    )

"""The demo's first start, its later ones, and the sign-ins that it hands out."""

import json
import secrets
from contextlib import suppress
from datetime import datetime, time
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

# `users` and `fix`, as in demo.json.
SignIns = dict[str, Any]
MORNING = time(9)
TOKEN_NAME = "demo.json"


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
    """The sign-ins of the last run if they still work, or else new ones."""
    file = folder.path / "demo.json"
    # The file says "ready", so it goes until this start is. Its sign-ins wait in another.
    kept = folder.path / "demo.json.starting"
    with suppress(FileNotFoundError):
        file.replace(kept)
    connection = Connection.objects.get(sender="ALPHA", target="CHX")
    with suppress(OSError, ValueError, KeyError, TypeError):
        before = json.loads(kept.read_text())
        has_password = tokens.digest_of(before["fix"]["password"]) == connection.digest
        if has_password and all(tokens.actor_for(before["users"][name]["token"]) for name in sample.USERS):
            return before
    fix = {
        "sender": connection.sender,
        "target": connection.target,
        "password": gateway.new_password(connection),
    }
    gateway.save(SYSTEM, connection)
    return {
        "users": {user.username: _issue(user) for user in User.objects.filter(username__in=sample.USERS)},
        "fix": fix,
    }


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
    users, fix = sign_ins["users"], sign_ins["fix"] | {"port": fix_port}
    folder.write_private("demo.json", json.dumps({"url": url, "users": users, "fix": fix}, indent=2) + "\n")
    (folder.path / "demo.json.starting").unlink(missing_ok=True)
    lines = [f"  {name:<10} {users[name]['password']:<17} {who}" for name, who in sample.USERS.items()]
    return "\n".join(
        [
            f"\nCHX Portal is at {url}",
            f"Exchange time is {wording.long_moment(clock.now())}.\n",
            f"  {'User':<10} {'Password':<17} Role",
            *lines,
            f"\nFIX is on port {fix_port}, for ALPHA to CHX.",
            f"API tokens and the FIX password are in {folder.path / 'demo.json'}. Ctrl-C stops everything.",
        ]
    )

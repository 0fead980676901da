"""Sample firms, requests and bulletins, made through the same services as real ones."""

from datetime import datetime, timedelta
from itertools import count
from typing import Any, TypeVar

from django.db import models
from django.db.models import Q

from accounts.actors import SYSTEM, Actor
from accounts.models import Appointment, Firm, FirmRole, Permit, StaffRole, TradingAccount, User
from accounts.services import ask_for_account, note_sublevel
from bulletins import services as bulletins
from bulletins.selectors import drafts
from chxportal.demo.notices import BULLETINS, CIRCULAR
from core import calendar, clock
from core.services import save_reference
from gateway import services as gateway
from gateway.models import FIRST_RELEASE_SETTINGS, Connection
from market.models import Security
from mtp import services as mtp

Row = TypeVar("Row", bound=models.Model)

USERS = {
    "alpha": "principal at Alpha (AAAA, BBBB, CCCC)",
    "delta": "principal at Delta (DDDD)",
    "omega": "principal at Omega (WXYZ)",
    "ops": "Trading Operations",
    "regulator": "Market Regulation",
    "ops2": "Trading Operations: approves a paper form that ops entered",
    "kappa": "principal at Kappa, which has self-trades to review",
}
SECOND_OPERATOR = "ops2"
FIRMS = {
    "Alpha": ["AAAA", "BBBB", "CCCC"],
    "Delta": ["DDDD"],
    "Omega": ["WXYZ"],
    "Kappa": ["KAP1", "KAP2", "KAP3", "KAP4", "KAP5"],
    "Sigma": ["SIG1", "SIG2", "SIG3"],
    "Theta": ["THT1", "THT2", "THT3"],
    "Zeta": ["ZET1", "ZET2", "ZET3", "REPLAY"],
}
SECURITIES = {
    "ACME": "Acme Sample Industries",
    "BOLT": "Bolt Sample Fasteners",
    "LAKE": "Lakeshore Sample Index Fund",
    "PRAI": "Prairie Sample Grain",
    "XYZ": "XYZ, left quiet for your own orders",
}


def _add(row: Row) -> Row:
    save_reference(SYSTEM, row)
    return row


def _user(username: str, name: str, staff_role: str = "") -> User:
    user = User(username=username, name=name, email=f"{username}@example.com", staff_role=staff_role)
    user.set_unusable_password()
    return _add(user)


def add_second_operator() -> User:
    """Makes ops2. In a demo where someone has taken that name or its address, it makes ops3, and so on."""
    for username in (f"ops{number}" for number in count(2)):
        if not User.objects.filter(
            Q(username__iexact=username) | Q(email=f"{username}@example.com")
        ).exists():
            break
    return _user(username, "Second Operations Desk", StaffRole.OPERATIONS)


def _firm(name: str, permit_number: int) -> Actor:
    firm = _add(Firm(name=name))
    permit = _add(Permit(firm=firm, number=str(permit_number)))
    for symbol in FIRMS[name]:
        _add(TradingAccount(permit=permit, symbol=symbol))
    user = _user(name.lower(), f"{name} Principal")
    _add(Appointment(user=user, firm=firm, role=FirmRole.PRINCIPAL))
    return Actor(user, FirmRole.PRINCIPAL, firm)


def _signed(actor: Actor) -> dict[str, Any]:
    name = f"{actor.capacity} Principal"
    return {"signer_name": name, "signer_title": "Chief Compliance Officer", "acknowledged": True}


def _enable(actor: Actor, action: str, *accounts: str) -> Any:
    return mtp.file_enable(
        actor, groups=[{"accounts": list(accounts), "default_action": action}], **_signed(actor)
    ).pk


def load(start: datetime) -> None:
    """Makes the sample data as two weeks of history, and leaves the demo's clock at `start`."""
    clock.set_demo_time(start - timedelta(days=14))
    alpha, *_, kappa, sigma, theta, zeta = (_firm(name, number) for number, name in enumerate(FIRMS, 1001))
    ops = Actor(_user("ops", "Operations Desk", StaffRole.OPERATIONS), StaffRole.OPERATIONS)
    regulator = Actor(_user("regulator", "Regulation Desk", StaffRole.REGULATION), StaffRole.REGULATION)
    for symbol, name in SECURITIES.items():
        _add(Security(symbol=symbol, name=name))
    connection = Connection(
        firm_id=alpha.firm_id or 0,
        sender="ALPHA",
        accounts=" ".join(FIRMS["Alpha"]),
        **FIRST_RELEASE_SETTINGS,
    )
    gateway.new_password(connection)
    gateway.save(ops, connection)

    mtp.approve(ops, _enable(kappa, "N", "KAP1", "KAP2", "KAP3"))
    mtp.approve(ops, _enable(sigma, "O", "SIG1", "SIG2"))
    mtp.reject(
        ops, _enable(zeta, "B", "ZET1", "ZET2"), reason="The signer is not on the firm's list of principals."
    )
    for days_before, (series, title, body) in zip((12, 8, 7, 1), BULLETINS, strict=True):
        clock.set_demo_time(start - timedelta(days=days_before))
        author = ops if series == "participant" else regulator
        bulletins.publish(author, bulletins.save_draft(author, series=series, title=title, body=body).pk)
        if days_before == 7:
            bulletins.sweep()
            bulletins.publish(ops, drafts(ops, series="weekly").get().pk)
    circular = bulletins.save_draft(
        regulator, first_trading_day=calendar.trading_day_after(start.date()), **CIRCULAR
    )
    bulletins.publish(regulator, circular.pk)

    clock.set_demo_time(start - timedelta(minutes=20))
    _enable(theta, "B", "THT1", "THT2")
    # Nothing undecided may touch KAP1 to KAP4, or the group proposed for them would have to wait.
    _enable(kappa, "N", "KAP5", "SIG3")
    shared = _enable(zeta, "O", "ZET3", "THT3")
    mtp.sign(theta, shared, **_signed(theta))
    mtp.approve(ops, _enable(zeta, "N", "ZET1", "ZET2"))
    mtp.file_disable(sigma, accounts=["SIG2"], **_signed(sigma))
    ask_for_account(
        sigma, permit=Permit.objects.get(firm=sigma.firm), symbol="SIG4", purpose="A new customer"
    )
    note_sublevel(kappa, account="KAP1", sublevel="MM", meaning="The market-making desk")
    clock.set_demo_time(start)
    bulletins.sweep()

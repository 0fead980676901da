"""Keeps one operator from being both of the two people that a request needs.

An operator who sets up or resets a user might be the one who then signs in as that user. Each such step is
an AccessChange, which stays open until another operator confirms it. While it is open:

- the operator *might be* that user, and two users are *independent* only if nobody might be both;
- whatever the user does to a third is put down to that operator too. It is written down at the time, so
  chains need no walking, and confirming one link does not vouch for the next.

Commands on the server open nothing: whoever can run them can write to the database anyway.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.actors import Actor
from accounts.models import AccessChange, Appointment, FirmRole, StaffRole, User
from core import audit, clock
from core.errors import Conflict, Forbidden
from core.models import AuditRow

Kind = AccessChange.Kind
MAX_ADDRESS_ROWS = 100


def open_changes() -> QuerySet[AccessChange]:
    return AccessChange.objects.filter(confirmed_at=None)


def who_might_be(user_ids: Iterable[int]) -> dict[int, set[int]]:
    """For each user: that user, and every operator whose change to them is still open."""
    people = defaultdict(set, {user_id: {user_id} for user_id in user_ids})
    changes = open_changes().filter(user__in=list(people)).exclude(kind=Kind.OPERATOR_REMOVED)
    for user_id, operator_id in changes.values_list("user", "operator"):
        people[user_id].add(operator_id)
    return dict(people)


def operators_behind(user: User | None) -> set[int]:
    """The operators to whom this user's acts are put down."""
    if user is None:
        return set()
    people = who_might_be([user.pk])[user.pk]
    return people if user.is_operator else people - {user.pk}


def record(user: User, kind: Kind, operator_ids: Collection[int]) -> None:
    """Opens a change for each operator. Call it under the audit lock, in the change's transaction."""
    # To change oneself takes nobody over, but to step down would lower the count of operators.
    operators = set(operator_ids) - (set() if kind == Kind.OPERATOR_REMOVED else {user.pk})
    # A repeat replaces its like, so that a confirmation from a page that was opened earlier misses it.
    open_changes().filter(user=user, kind=kind, operator__in=operators).delete()
    AccessChange.objects.bulk_create(
        AccessChange(user=user, kind=kind, operator_id=each, at=clock.now()) for each in sorted(operators)
    )


def _has_open(kind: Kind) -> Exists:
    return Exists(open_changes().filter(user=OuterRef("pk"), kind=kind))


def active_operators() -> QuerySet[User]:
    return User.objects.filter(staff_role=StaffRole.OPERATIONS, is_active=True)


def counted_operators() -> QuerySet[User]:
    """The operators whom the venue is known to have. No operator can change this number alone.

    One whom a colleague made counts once that is confirmed. One who was removed, or left, counts until then.
    """
    serving = Q(staff_role=StaffRole.OPERATIONS, is_active=True) & ~_has_open(Kind.MADE_OPERATOR)
    return User.objects.filter(serving | _has_open(Kind.OPERATOR_REMOVED))


def awaiting(actor: Actor, *, everyone: bool = False) -> QuerySet[User]:
    """Users with an open change: those who can sign or approve and removed operators, or `everyone`."""
    actor.require_staff()
    users = User.objects.filter(Exists(open_changes().filter(user=OuterRef("pk"))))
    if everyone:
        return users
    is_principal = Exists(Appointment.objects.filter(user=OuterRef("pk"), role=FirmRole.PRINCIPAL))
    has_power = Q(is_active=True) & (Q(staff_role=StaffRole.OPERATIONS) | is_principal)
    return users.filter(has_power | _has_open(Kind.OPERATOR_REMOVED))


def earlier_addresses(user: User) -> list[tuple[str, datetime]]:
    """The user's former e-mail addresses from the audit trail, oldest first, each with when it ended."""
    rows = AuditRow.objects.filter(action="user.changed", before__id=user.pk).order_by("pk")
    changes = rows.values_list("before__email", "after__email", "at")
    return [(old, at) for old, new, at in changes[:MAX_ADDRESS_ROWS] if old and old != new]


def confirmable(actor: Actor, changes: Collection[AccessChange]) -> list[AccessChange]:
    """The changes that the actor may confirm: those neither about them, nor by anyone who might be them."""
    if not actor.is_operations:
        return []
    if actor.user_id is None:
        return list(changes)
    people = who_might_be([actor.user_id, *(change.operator_id for change in changes)])
    return [
        change
        for change in changes
        if change.user_id != actor.user_id and people[change.operator_id].isdisjoint(people[actor.user_id])
    ]


@transaction.atomic
def confirm(actor: Actor, user: User, *, seen: int | None = None) -> list[AccessChange]:
    """Closes the user's changes that the actor may. `seen` is the id of the newest that was shown."""
    actor.require_operations()
    audit.lock()
    changes = list(open_changes().filter(user=user).select_related("operator"))
    if not changes:
        raise Conflict(f"{user} is not waiting for confirmation.")
    confirmed = confirmable(actor, changes)
    if not confirmed:
        raise Forbidden(f"An operator who had no part in these changes must confirm {user}.")
    if seen is not None and any(change.pk > seen for change in changes):
        raise Conflict(f"{user} was changed again while you were checking. Read the list once more.")
    AccessChange.objects.filter(pk__in=[change.pk for change in confirmed]).update(
        confirmed_at=clock.now(), confirmed_by=actor.user
    )
    # Firms read this row, and they deal with the desk, so it names no operator but its actor.
    after = {"changes": sorted({change.kind for change in confirmed})}
    audit.record(actor, "user.confirmed", f"user {user}", after=after, firm_ids=user.firm_ids)
    return confirmed

"""Telling firms, in the portal and by e-mail, and telling Trading Operations. Call these in a transaction."""

from collections.abc import Iterable

from accounts.actors import Actor
from accounts.models import Appointment, FirmRole, Notice, ReadMark, StaffRole, User
from core import clock, limits, mail


def tell(
    firm_ids: Iterable[int], *, subject: str, body: str, path: str = "", but_not: User | None = None
) -> None:
    """Gives each firm a message, and mails its principals, `but_not` one. `path` is a page that says more."""
    now, firms = clock.now(), sorted(set(firm_ids))
    Notice.objects.bulk_create(
        Notice(firm_id=firm_id, at=now, subject=subject[: limits.MAX_TITLE_LENGTH], body=body, path=path)
        for firm_id in firms
    )
    principals = Appointment.objects.filter(firm__in=firms, role=FirmRole.PRINCIPAL, user__is_active=True)
    if but_not:
        principals = principals.exclude(user=but_not)
    for firm_id, firm_name, address in principals.values_list("firm", "firm__name", "user__email"):
        text = _letter(body, path, f"an authorized principal of {firm_name}")
        mail.send([address], subject=subject, body=text, firm_id=firm_id)


def tell_operations(*, subject: str, body: str, path: str) -> None:
    operators = User.objects.filter(staff_role=StaffRole.OPERATIONS, is_active=True)
    text = _letter(body, path, "a member of Trading Operations")
    mail.send(operators.values_list("email", flat=True), subject=subject, body=text)


def mark_read(actor: Actor, *, through: int) -> None:
    """Marks the firm's messages as read by this user, as far as the id `through`. None becomes unread."""
    firm = actor.require_firm()
    latest = Notice.objects.filter(firm=firm, pk__lte=through).values_list("pk", flat=True).first() or 0
    mark, _ = ReadMark.objects.get_or_create(user=actor.user, firm=firm, defaults={"through": latest})
    ReadMark.objects.filter(pk=mark.pk, through__lt=latest).update(through=latest)


def _letter(body: str, path: str, reader: str) -> str:
    return f"{body}\n\n{mail.link(path or '/notices/')}\n\nCHX Portal sent this to you as {reader}.\n"

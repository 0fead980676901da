"""Ties an invitation to its mail: the mail goes only while the link works, and the inviter sees its fate."""

from typing import Any

from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils import timezone

from accounts.models import Invitation
from core import mail
from core.models import Mail

KIND = "invitation"


def about(invitation: Invitation) -> str:
    """The key by which an invitation's mail is found."""
    return f"{KIND} {invitation.digest}"


def is_open(digest: str) -> bool:
    return Invitation.objects.filter(digest=digest, expires_at__gt=timezone.now()).exists()


def with_status(invitations: list[Invitation]) -> list[Invitation]:
    """Gives each invitation a `mail_status` and a `mail_failure`, for its sender to see."""
    found = Mail.objects.filter(about__in=[about(each) for each in invitations]).defer("body")
    by_about = {message.about: message for message in found}
    for invitation in invitations:
        # Mail that an earlier release sent is not marked with its invitation.
        message = by_about.get(about(invitation))
        failure = message.failure if message else ""
        status = "Not delivered" if failure else "Waiting" if message and not message.sent_at else "Sent"
        vars(invitation).update(mail_status=status, mail_failure=failure)
    return invitations


# A signal, because an invitation is deleted in many ways: withdrawn, replaced, or with its sender's role.
@receiver(post_delete, sender=Invitation)
def _cancel(instance: Invitation, **more: Any) -> None:
    mail.cancel(Mail.objects.filter(about=about(instance)), "The invitation was withdrawn.")

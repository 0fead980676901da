"""Sending mail through the outbox, and the demo's mailbox."""

import email
import email.policy
import socket

from aiosmtpd.controller import Controller
from django.utils import timezone

from core import mail, outbox
from core.models import Mail, OutboxRow


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(
            (envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default))
        )
        return "250 OK"


def test_mail_waits_out_a_server_that_is_down_and_arrives_once_as_plain_text(db, settings):
    with socket.create_server(("127.0.0.1", 0)) as free:
        settings.EMAIL_HOST, settings.EMAIL_PORT = free.getsockname()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    mail.send(["desk@example.com", ""], subject="Žofie\r\nBcc: other@example.com", body="<b>王</b>")
    outbox.sweep()
    assert "Refused" in OutboxRow.objects.get().last_error

    server = Controller(inbox := Inbox(), hostname=settings.EMAIL_HOST, port=settings.EMAIL_PORT)
    server.start()
    try:
        OutboxRow.objects.update(due_at=timezone.now())
        outbox.sweep()
        mail.deliver({"id": Mail.objects.get().pk})
    finally:
        server.stop()
    ((recipients, message),) = inbox
    assert (recipients, message["Subject"]) == (["desk@example.com"], "Žofie Bcc: other@example.com")
    assert (message.get_content_type(), message.get_content().strip()) == ("text/plain", "<b>王</b>")
    assert (OutboxRow.objects.count(), Mail.objects.get().body) == (0, "")


def test_only_the_demo_has_a_mailbox_and_a_firm_sees_its_own(cast, settings):
    assert cast.ops.web.get("/demo/mailbox/").status_code == 404
    settings.DEMO = True
    mail.send(["new@example.com"], subject="For Alpha", body=mail.link("/home/"), firm_id=cast.alpha.firm.pk)
    outbox.sweep()
    pages = [who.web.get("/demo/mailbox/").text for who in (cast.ops, cast.alpha, cast.viewer, cast.delta)]
    assert ["For Alpha" in page for page in pages] == [True, True, False, False]
    assert f'<a href="{settings.PUBLIC_URL}/home/">' in pages[0]

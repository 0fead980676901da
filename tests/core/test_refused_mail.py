"""What follows each answer of a real mail server, and what staff and the sender then see."""

import threading
import time
from datetime import timedelta

import pytest
from aiosmtpd.smtp import AuthResult
from django.utils import timezone

from accounts import invitations
from accounts.models import Invitation
from bulletins import subscriptions
from core import mail, outbox
from core.models import AuditRow, Mail, OutboxRow
from market.monitoring import health
from tests.cast import link_in
from tests.mail_server import MailServer
from tests.servers import wait_until

NO_SUCH_USER = "550 5.1.1 <b>No such user"


def use(settings, server):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port


@pytest.fixture
def server(db, settings):
    with MailServer() as server:
        use(settings, server)
        yield server


def try_three_times():
    for _ in range(3):
        OutboxRow.objects.update(due_at=timezone.now())
        outbox.sweep()


def write(to="desk@example.com"):
    mail.send([to], subject="A notice", body="The text")


def invite(cast):
    return invitations.invite(cast.alpha.actor, email="new@example.com", role="viewer")


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("RCPT", NO_SUCH_USER),
        ("RCPT", "550 5.1.1 User unknown in relay recipient table"),
        ("RCPT", "553 5.1.3 Bad address"),
        ("DATA", "554 5.7.1 Rejected as spam"),
        ("MAIL", "552 5.3.4 Too large"),
    ],
)
def test_a_refusal_of_the_message_is_final(server, command, reply):
    server.replies[command] = reply
    write()
    outbox.sweep()
    assert not OutboxRow.objects.exists()
    assert reply in mail.refused().get(sent_at=None).failure


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("MAIL", "530 5.7.0 Must issue a STARTTLS command first"),
        ("MAIL", "550 Not your address"),
        ("RCPT", "530 Sign in first"),
        ("RCPT", "554 5.7.1 <desk@example.com>: Relay access denied"),
        ("RCPT", "553 5.7.1 <portal@example.com>: Sender address rejected: not owned by user"),
        ("RCPT", "450 4.2.0 Greylisted"),
        ("DATA", "451 4.3.0 Try later"),
    ],
)
def test_mail_outlasts_a_wrong_setting_or_a_passing_fault_with_the_alert_on(server, command, reply):
    server.replies[command] = reply
    write()
    try_three_times()
    assert (health.stuck_tasks(), reply in OutboxRow.objects.get().last_error) == (1, True)
    server.replies.clear()
    try_three_times()
    assert (health.stuck_tasks(), Mail.objects.get().sent_at is not None) == (0, True)
    assert len({message["Message-ID"] for message in server.messages}) == 1


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_mail_outlasts_a_wrong_password_however_long(db, settings):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == b"right", handled=False)

    with MailServer(authenticator=check, auth_require_tls=False) as server:
        use(settings, server)
        settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "portal", "wrong"
        write()
        Mail.objects.update(queued_at=timezone.now() - timedelta(days=30))
        outbox.sweep()
        assert "535" in OutboxRow.objects.get().last_error
        settings.EMAIL_HOST_PASSWORD = "right"
        try_three_times()
    assert len(server.messages) == 1


@pytest.mark.parametrize("reply", [NO_SUCH_USER, "450 4.1.2 Domain not found", "554 Relay access denied"])
def test_a_stranger_cannot_raise_the_alert_by_subscribing(server, reply):
    server.replies["RCPT"] = reply
    subscriptions.ask_to_confirm("nobody@example.com")
    try_three_times()
    assert (health.stuck_tasks(), len(server.recipients)) == (0, 3 if reply < "5" else 1)
    Mail.objects.update(queued_at=timezone.now() - timedelta(days=5, seconds=1))
    try_three_times()
    assert (OutboxRow.objects.count(), mail.refused().count()) == (0, 1)


def test_an_address_that_cannot_be_written_is_final(server):
    write(to="two@at@example.com")
    outbox.sweep()
    assert (OutboxRow.objects.count(), mail.refused().count()) == (0, 1)


def test_a_failure_after_the_server_took_the_message_sends_no_copy(server):
    server.replies["QUIT"] = "421 Closing"
    write()
    try_three_times()
    assert len(server.messages) == 1


def test_a_slow_attempt_keeps_its_claim_and_cannot_be_started_again(
    transactional_db, cast, server, monkeypatch
):
    monkeypatch.setattr(outbox, "LEASE", timedelta(seconds=1))
    monkeypatch.setattr(outbox, "_wake_worker", lambda row_id: None)
    server.seconds_to_accept = 60
    write()
    worker = threading.Thread(target=lambda: (outbox.sweep(), outbox.db.connection.close()))
    worker.start()
    try:
        wait_until(lambda: server.messages)
        time.sleep(1.2)
        row = wait_until(lambda: (row := OutboxRow.objects.get()).is_running and row)
        assert row.due_at > row.claimed_at + outbox.LEASE
        monkeypatch.setattr(outbox, "LEASE", timedelta(seconds=60))
        wait_until(lambda: OutboxRow.objects.get().due_at > timezone.now() + timedelta(seconds=30))
        assert cast.ops.web.post(f"/outbox/{row.pk}/retry/").status_code == 409
        outbox.sweep()
    finally:
        server.seconds_to_accept = 0
        worker.join()
    assert (len(server.messages), OutboxRow.objects.count()) == (1, 0)


def test_the_inviter_and_staff_see_a_refusal_but_not_the_link_and_staff_can_send_again(cast, server):
    invite(cast)
    link = link_in(Mail.objects.get())
    assert link not in Mail.objects.values_list("body", flat=True).get()
    assert "Waiting" in cast.alpha.web.get("/invitations/").text
    assert link not in cast.ops.web.get("/outbox/").text
    server.replies["DATA"] = f"554 <b>Blocked URL {mail.link(link)}"
    outbox.sweep()
    for page in (cast.alpha.web.get("/invitations/"), cast.regulator.web.get("/outbox/refused/")):
        assert "554 &lt;b&gt;Blocked URL" in page.text
        assert link not in page.text

    server.replies.clear()
    assert cast.ops.web.post("/outbox/refused/send/").status_code == 302
    outbox.sweep()
    first, second = server.messages
    assert (first["Message-ID"], link in second.get_content()) == (second["Message-ID"], True)
    assert "Not delivered" not in cast.alpha.web.get("/invitations/").text
    assert AuditRow.objects.get(action="mail.sent_again").before["to"] == "new@example.com"


def test_refused_mail_is_erased_after_seven_days(server):
    server.replies["RCPT"] = NO_SUCH_USER
    write()
    outbox.sweep()
    mail.erase_refused()
    kept = Mail.objects.get()
    assert (kept.body, (kept.kept_until - kept.queued_at).days) == ("The text", 7)
    Mail.objects.update(kept_until=timezone.now())
    mail.erase_refused()
    assert Mail.objects.get().body == ""


@pytest.mark.parametrize("end", ["withdrawn", "replaced", "expired"])
def test_mail_for_an_invitation_that_has_ended_is_not_sent(cast, server, end):
    invitation = invite(cast)
    first = Mail.objects.filter(pk=Mail.objects.get().pk)
    server.replies["RCPT"] = "451 Try later"
    try_three_times()
    if end == "withdrawn":
        invitations.withdraw(cast.alpha.actor, invitation.pk)
        assert health.stuck_tasks() == 0
    elif end == "replaced":
        invite(cast)
    else:
        Invitation.objects.update(expires_at=timezone.now())
    server.replies.clear()
    try_three_times()
    assert len(server.messages) == (end == "replaced")
    assert (first.get().sent_at, first.get().body, OutboxRow.objects.count()) == (None, "", 0)


def test_mail_under_a_missing_key_waits_for_it_and_says_so(cast, server, settings):
    invite(cast)
    right, settings.SECRET_KEY = settings.SECRET_KEY, "another"
    outbox.sweep()
    assert "CHX_OLD_KEYS" in cast.ops.web.get("/outbox/").text
    settings.OLD_ENCRYPTION_KEYS = [right]
    try_three_times()
    assert "/invitation/" in server.messages[0].get_content()


def test_operations_alone_retry_and_drop_and_both_are_audited(cast, server):
    server.replies["RCPT"] = "451 Try later"
    write()
    try_three_times()
    path = f"/outbox/{OutboxRow.objects.get().pk}"
    assert cast.alpha.web.get("/outbox/").status_code == 403
    assert cast.alpha.web.get("/outbox/refused/").status_code == 403
    assert "451 Try later" in cast.regulator.web.get("/outbox/?q=desk").text
    assert "desk@example.com" in cast.ops.web.get("/outbox/?format=csv").getvalue().decode()
    for who in (cast.alpha, cast.regulator):
        for action in (f"{path}/retry/", f"{path}/drop/", "/outbox/refused/send/"):
            assert who.web.post(action, {"reason": "Mine"}).status_code == 403

    cast.ops.web.post(f"{path}/retry/")
    outbox.sweep()
    assert len(server.recipients) == 4
    cast.ops.web.post(f"{path}/drop/", {"reason": "The desk has closed"})
    assert (OutboxRow.objects.count(), Mail.objects.get().body) == (0, "")
    assert cast.ops.web.post(f"{path}/retry/").status_code == 404
    trail = AuditRow.objects.filter(action__startswith="outbox.").values_list("action", "why")
    assert list(trail) == [("outbox.dropped", "The desk has closed"), ("outbox.retried", "")]


def test_a_push_to_the_engine_cannot_be_dropped(cast, redis_server):
    row = outbox.put("mtp.groups_changed")
    assert 'href="/outbox/"' in cast.ops.web.get("/console/").text
    assert "Send MTP groups to the engine" in cast.ops.web.get("/outbox/").text
    assert cast.ops.web.post(f"/outbox/{row.pk}/drop/", {"reason": "Stuck"}).status_code == 409
    assert OutboxRow.objects.exists()

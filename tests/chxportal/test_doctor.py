"""Each check of `chxportal doctor` alone. tests/production/test_first_day.py runs the command on a venue."""

import time
from datetime import timedelta
from io import StringIO

import pytest
from allauth.mfa.totp.internal.auth import TOTP
from django.core.management import CommandError, call_command
from django.utils import timezone

from accounts.models import StaffRole, User
from chxportal.doctor import clock, database, keys, mail, processes
from tests.mail_server import MailServer


def said(findings):
    return "\n".join(f"{each.level} {each.text} {each.advice}" for each in findings)


@pytest.fixture
def server(settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


def test_mail_is_checked_without_sending_any_unless_asked(server):
    assert said(mail.check()).startswith("ok")
    assert server.recipients == []
    assert said(mail.check("desk@example.com")).startswith("ok")
    assert server.recipients == ["desk@example.com"]


@pytest.mark.parametrize(
    ("replies", "changes", "cause", "advice"),
    [
        ({"MAIL": "553 Not yours"}, {}, "it answers 553 Not yours", "CHX_MAIL_FROM"),
        ({"RCPT": "550 No relaying"}, {}, "it answers 550 No relaying", "relays"),
        ({}, {"EMAIL_USE_TLS": True}, "STARTTLS extension not supported", "smtps://"),
        ({}, {"EMAIL_USE_SSL": True}, "SSL", "smtps://"),
        ({}, {"DEFAULT_FROM_EMAIL": "CHX Portal"}, "holds no address", "Set it"),
    ],
)
def test_a_mail_fault_comes_with_its_remedy(server, settings, replies, changes, cause, advice):
    server.replies = replies
    for name, value in changes.items():
        setattr(settings, name, value)
    (finding,) = mail.check("desk@example.com")
    assert (finding.level, cause in finding.text, advice in finding.advice) == ("FAILED", True, True), finding


@pytest.mark.parametrize(
    ("skew", "words"), [(0, "agrees"), (60, "s behind Redis's"), (-60, "s ahead of Redis's")]
)
def test_a_clock_that_differs_from_a_servers_fails(skew, words):
    assert words in clock.compare("Redis", lambda: time.time() + skew).text


def test_a_slow_answer_is_not_taken_for_skew(monkeypatch):
    monkeypatch.setattr(clock.time, "time", iter([100.0, 110.0]).__next__)
    finding = clock.compare("Redis", lambda: 101.0)
    monkeypatch.undo()
    assert finding.level == "ok"


def test_a_clock_behind_the_journal_fails(host, monkeypatch):
    assert "FAILED" not in said(clock.check())
    earlier = timezone.now() - timedelta(hours=1)
    monkeypatch.setattr(timezone, "now", lambda: earlier)
    assert "in the future" in said(clock.check())


def test_a_shard_without_a_leader_and_a_wrong_count_are_named(host, settings):
    assert "ok engine_host leads shard 1, with no standby" in said(processes.check())
    settings.SHARDS = 2
    assert "FAILED CHX_SHARDS is 2, and the database has 1" in said(database.check_shards())


def test_too_few_operators_and_one_without_an_address_are_named(db):
    assert said(database.check_operators()).startswith("FAILED Nobody can approve")
    User.objects.create(username="desk1", staff_role=StaffRole.OPERATIONS, email="desk1@example.com")
    assert said(database.check_operators()).startswith("warning desk1 is the only operator")
    User.objects.create(username="desk2", staff_role=StaffRole.OPERATIONS)
    assert "warning No message or password reset can reach desk2." in said(database.check_operators())


def test_a_key_that_does_not_open_the_secrets_fails_and_an_old_one_warns(cast, settings):
    settings.HAS_SECRET_KEY = True
    TOTP.activate(cast.alpha.user, "JBSWY3DPEHPK3PXP")
    assert said(keys.check_stored_secrets()).startswith("ok")
    old, settings.SECRET_KEY = settings.SECRET_KEY, "another key"
    assert said(keys.check_stored_secrets()).startswith("FAILED None of the keys opens 1 of")
    settings.OLD_ENCRYPTION_KEYS = [old]
    assert said(keys.check_stored_secrets()).startswith(
        "warning Stored secrets that still need an old key: 1"
    )


def test_a_weak_key_and_an_unusable_certificate_are_named(settings, tmp_path):
    settings.HAS_SECRET_KEY, settings.SECRET_KEY, settings.FIX_HOST = True, "ab" * 40, "0.0.0.0"
    assert [each.level for each in keys.check()] == ["warning", "warning"]
    settings.HAS_SECRET_KEY, settings.FIX_CERTIFICATE = False, str(tmp_path / "missing.pem")
    assert [each.level for each in keys.check()] == ["FAILED", "FAILED"]


def test_a_check_that_breaks_off_hides_no_other(db, own_redis, server, monkeypatch):
    monkeypatch.setattr(database, "check_shards", lambda: 1 / 0)
    with pytest.raises(CommandError, match="Failures: "):
        call_command("doctor", stdout=(output := StringIO()))
    assert "The check broke off: division by zero" in output.getvalue()
    assert "takes mail from" in output.getvalue()

"""Secrets are stored encrypted, and survive a change of key."""

import hashlib
import json
from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from accounts import stored_secrets
from accounts.stored_secrets import Counts
from core import encryption, mail
from core.models import AuditRow, Mail
from tests.accounts.steps import enrol, sign_in
from tests.cast import totp_code

NEW_KEY = "a new key, of more than thirty-two characters"
TOTP_KEY = "JBSWY3DPEHPK3PXP" * 2


@pytest.fixture
def codes(cast, settings):
    """Alpha's recovery codes."""
    settings.STRICT_SIGN_IN = True
    return enrol(Client(), "alpha")[1]


@pytest.fixture
def in_clear(cast):
    """As the first release stored them."""
    Authenticator.objects.create(user=cast.alpha.user, type="totp", data={"secret": TOTP_KEY})
    mail.send(["new@example.com"], subject="Invited", body=mail.link("/invitation/the-secret/"))
    session = SessionStore()
    session["mfa.totp.secret"] = TOTP_KEY
    session.create()


def give_code(code):
    """The answer to alpha's code, and whether alpha is then signed in."""
    client = Client()
    answer = client.post(sign_in(client, "alpha").url, {"code": code})
    return answer, client.get("/tokens/").status_code == 200


def reencrypt():
    call_command("reencrypt_secrets", stdout=StringIO(), stderr=StringIO())


def test_a_value_that_was_stored_under_a_known_key_still_opens(settings):
    settings.SECRET_KEY = "a fixed key"
    stored = (
        "fernet:gAAAAABrLaawF7_daUE_gz2A8egWTjXoLQ4Td3gUGovWcrLhIAHRf"
        "UQXbDDz6jIzDSbo20dmsVMHPfPlHpVP0G8nhvjiIpr_5g=="
    )
    assert encryption.decrypt(stored) == "王"


def test_a_changed_secret_key_is_a_clear_refusal_until_the_old_one_is_given(codes, settings, caplog):
    old, settings.SECRET_KEY = settings.SECRET_KEY, NEW_KEY
    answer, signed_in = give_code(codes[0])
    assert (answer.status_code, signed_in) == (503, False)
    assert "lacks the key" in answer.text
    assert "CHX_OLD_KEYS" in caplog.text
    with pytest.raises(CommandError, match=r"opens 2 of .* Users locked out: alpha\."):
        reencrypt()

    settings.OLD_ENCRYPTION_KEYS = [old]
    assert stored_secrets.count() == Counts(old_key=2)
    assert give_code(codes[0])[1]
    reencrypt()
    settings.OLD_ENCRYPTION_KEYS = []
    assert stored_secrets.count() == Counts(current=2)
    assert [give_code(code)[1] for code in codes[:2]] == [False, True]
    assert AuditRow.objects.filter(action="secrets.reencrypted").exists()


def test_an_encryption_key_of_its_own_frees_the_secret_key_to_change(codes, settings):
    settings.ENCRYPTION_KEY = NEW_KEY
    assert give_code(codes[0])[1]
    reencrypt()
    settings.SECRET_KEY = "another"
    assert give_code(codes[1])[1]


def test_after_the_key_is_lost_a_reset_lets_the_user_enrol_again(codes, settings):
    settings.SECRET_KEY = NEW_KEY
    call_command("reset_two_factor", "alpha", stdout=StringIO())
    assert give_code(enrol(Client(), "alpha")[1][0])[1]
    assert stored_secrets.count() == Counts(current=2)


def test_refused_mail_under_a_lost_key_is_no_fault_but_waiting_mail_is(db, settings):
    for address in ("refused@example.com", "waiting@example.com"):
        Mail.objects.create(at=timezone.now(), to=address, headers={}, body=encryption.encrypt("a link"))
    Mail.objects.filter(to="refused@example.com").update(failure="550")
    assert stored_secrets.count() == Counts(current=2)
    settings.SECRET_KEY = NEW_KEY
    assert stored_secrets.count() == Counts(unreadable=1)


def test_an_enrolment_is_one_audit_row(transactional_db, codes):
    assert AuditRow.objects.filter(action="user.second_factor_added").count() == 1


def test_migrate_encrypts_what_was_in_clear_but_not_under_a_stray_key(in_clear, settings):
    venues, settings.SECRET_KEY = settings.SECRET_KEY, "a stray key"
    call_command("migrate", verbosity=0)
    with pytest.raises(CommandError, match="3 secrets are left in clear"):
        reencrypt()

    settings.SECRET_KEY = venues
    call_command("migrate", verbosity=0)
    assert stored_secrets.count() == Counts(current=2)
    stored = json.dumps([*Authenticator.objects.values_list("data"), *Mail.objects.values_list("body")])
    assert TOTP_KEY not in stored and "the-secret" not in stored
    assert "the-secret" in Mail.objects.get().body
    assert give_code(totp_code(TOTP_KEY))[1]


def test_a_second_factor_in_clear_works_until_it_is_encrypted(in_clear):
    assert [give_code(code)[1] for code in ("000000x", totp_code(TOTP_KEY))] == [False, True]


def test_a_stored_sign_in_is_no_cookie_and_signing_out_removes_it(cast, client):
    sign_in(client, "alpha")
    row = Session.objects.get()
    assert row.pk == hashlib.sha256(client.cookies["sessionid"].value.encode()).hexdigest()[:40]
    assert encryption.is_encrypted(row.session_data)
    reader = Client()
    reader.cookies["sessionid"] = row.pk
    assert [each.get("/tokens/").status_code for each in (client, reader)] == [200, 302]
    client.post("/accounts/logout/")
    assert not Session.objects.filter(pk=row.pk).exists()

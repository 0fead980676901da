"""Where a webhook's secret and URL are, and are not."""

from datetime import timedelta

from django.core.management import call_command
from django.db import connection

from accounts import stored_secrets
from accounts.models import Notice
from accounts.stored_secrets import Counts
from chxportal.doctor import keys
from core.models import AuditRow, Mail, OutboxRow
from tests.webhooks.support import add, happen, let_pass, send_due
from webhooks import services
from webhooks.models import Delivery, Webhook


def test_no_table_or_log_has_a_secret_or_a_path_in_clear(cast, receiver, caplog):
    actor, webhook = cast.alpha.actor, add(cast.alpha, f"{receiver.url}/path-token?key=query-token")
    new_secret = services.replace_secret(actor, webhook.pk).secret
    services.repeat(actor, webhook.pk, services.send_test(actor, webhook.pk).pk)
    receiver.status = 410
    send_due()
    services.switch_on(actor, webhook.pk)
    stored = str([list(model.objects.values()) for model in (Webhook, Delivery)])
    services.delete(actor, webhook.pk)
    stored += (
        str([list(model.objects.values()) for model in (AuditRow, Notice, Mail, OutboxRow)]) + caplog.text
    )
    assert receiver.received[0].path == "/hook/path-token?key=query-token"
    assert [each for each in (webhook.secret[6:], new_secret[6:], "-token") if each in stored] == []


def test_a_change_of_key_covers_them(cast, receiver, settings):
    webhook = add(cast.alpha, receiver.url)
    old, new = webhook.secret, services.replace_secret(cast.alpha.actor, webhook.pk).secret
    settings.OLD_ENCRYPTION_KEYS, settings.SECRET_KEY = [settings.SECRET_KEY], "a new key"
    assert stored_secrets.count() == Counts(old_key=3)
    call_command("reencrypt_secrets")
    settings.OLD_ENCRYPTION_KEYS = []
    assert stored_secrets.count() == Counts(current=3)
    happen(cast.alpha)
    send_due()
    assert receiver.received[0].verified(old) == receiver.received[0].verified(new)


def test_without_the_key_deliveries_wait_and_the_doctor_says_so(cast, receiver, settings):
    add(cast.alpha, receiver.url)
    happen(cast.alpha)
    key, settings.SECRET_KEY = settings.SECRET_KEY, "a stray key"
    settings.HAS_SECRET_KEY = True
    send_due()
    assert "None of the keys opens 2 of" in str(list(keys.check_stored_secrets()))
    assert Delivery.objects.values_list("status", "attempts").get() == ("pending", 0)
    [listed] = cast.alpha.api.get("/api/v1/webhooks/").json()["results"]
    assert (listed["status"], listed["url"]) == ("on", f"http://127.0.0.1:{receiver.port}/…")
    settings.SECRET_KEY = key
    let_pass(timedelta(minutes=1))
    send_due()
    assert Delivery.objects.get().status == "delivered"


def test_a_database_from_before_webhooks_can_be_counted(db):
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE webhooks_webhook RENAME TO not_migrated_yet")
    assert stored_secrets.count() == Counts()

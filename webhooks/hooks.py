"""Attaches webhooks to the apps below them."""

from accounts import stored_secrets
from core import audit_sentences, outbox
from feed.services import published
from webhooks import dispatcher, queueing, sentences
from webhooks.models import Webhook

audit_sentences.register(sentences.KINDS)
published.register(queueing.queue_events)
outbox.TOPICS.register(outbox.Topic("Start sending webhooks", lambda _: dispatcher.wake()), queueing.TOPIC)
for column in ("url", "secret", "old_secret"):
    stored_secrets.COLUMNS.register((Webhook, column))

"""Attaches bulletins to the apps below it."""

from bulletins import closures, sentences, services, subscriptions
from core import audit_sentences, mail, outbox
from core.services import calendar_changed
from market.services import demo_clock_moved

calendar_changed.register(closures.draft_announcement)
demo_clock_moved.register(services.sweep)
outbox.TOPICS.register(
    outbox.Topic("Mail the weekly bulletin", subscriptions.send_issues), subscriptions.ISSUE_RELEASED
)
mail.KINDS.register(mail.Kind(is_public=True), subscriptions.CONFIRMATION)
mail.KINDS.register(mail.Kind(is_wanted=subscriptions.is_subscribed, is_public=True), subscriptions.ISSUE)
audit_sentences.register(sentences.KINDS)

"""Steps that the tests of webhooks share."""

from django.db.models import F
from django.utils import timezone

from feed.services import publish
from webhooks import attempts, services
from webhooks.models import Delivery, Webhook

# The fake resolver does not know this name, so nothing can be sent to it.
URL = "https://hooks.example.com/in/path-token?key=query-token"


def add(person, url=URL, **more):
    return services.add(person.actor, url=url, **more)


def happen(*people, type="groups.changed", **data):
    """Publishes an event to these people's firms, and returns the first firm's."""
    return publish(type, [person.firm.pk for person in people], data)[0]


def send_due():
    """Makes every attempt that is due, as a dispatcher would but on this thread."""
    while webhook := attempts.ready().first():
        if attempt := attempts.claim(webhook.pk):
            attempts.record(attempt, attempt.make())


def let_pass(time):
    """Moves the times that webhooks go by into the past."""
    for model, names in (
        (Webhook, ("failing_since", "paused_until", "claimed_until", "old_secret_until")),
        (Delivery, ("created_at", "due_at", "ended_at")),
    ):
        model.objects.update(**{name: F(name) - time for name in names})


def wait_of(delivery):
    """How long it is until the delivery's next try."""
    return Delivery.objects.get(pk=delivery.pk).next_try_at - timezone.now()

"""The sweep that starts retries, takes over from a dead worker, and prunes old deliveries."""

from celery import shared_task

from webhooks import dispatcher, queueing


@shared_task(name="webhooks.sweep")
def sweep() -> None:
    dispatcher.wake()
    queueing.prune()

from datetime import timedelta

from django.db import transaction

from accounts.actors import Actor
from bulletins.models import Bulletin, Counter
from core import audit, clock

SAME_PRESS = timedelta(minutes=10)


@transaction.atomic
def publish(actor: Actor, *, title: str, body: str) -> Bulletin:
    actor.require_staff()
    now = clock.now()
    counter, _ = Counter.objects.select_for_update().get_or_create(year=now.year)
    # A button pressed twice must not use up a second number.
    if twin := Bulletin.objects.filter(title=title, body=body, published_at__gte=now - SAME_PRESS).first():
        return twin
    counter.last += 1
    counter.save()
    bulletin = Bulletin(
        year=now.year,
        number=counter.last,
        title=title,
        body=body,
        department=actor.capacity,
        published_at=now,
    )
    bulletin.full_clean()
    bulletin.save()
    audit.record(actor, "bulletin.published", f"bulletin {bulletin.reference}", after={"title": title})
    return bulletin

"""A real object for each route's path, so that a call gets past 404."""

from bulletins.services import publish, save_draft
from core import clock, outbox
from market.models import ErrorPosition, Route
from mtp.models import Request
from tests.market.trading import approve_group, file_group, order
from webhooks import addresses, dispatcher
from webhooks import services as webhooks


def keep_webhooks_at_home(settings, monkeypatch):
    """Whatever address a call registers, no name is looked up and nothing is sent. Gives the names asked."""
    asked = []
    settings.WEBHOOK_LOCAL_ONLY = True
    monkeypatch.setattr(addresses, "look_up", lambda host: asked.append(host) or [])
    monkeypatch.setattr(dispatcher, "wake", lambda: None)
    monkeypatch.setattr(outbox, "_wake_worker", lambda row_id: None)
    return asked


def path_values(cast):
    """Makes objects of Alpha's, and gives their values by a path's first part.

    It needs a running host, and `keep_webhooks_at_home`.
    """
    ops, alpha = cast.ops.actor, cast.alpha
    [group_id] = Request.objects.get(pk=approve_group(cast, "AAAA", "BBBB", action="O")).group_ids
    order_id = order(alpha, "AAAA", "buy")["id"]
    away = {"at": clock.now(), "price": 1_000_000, "qty": 100, "venue": "ARCA"}
    place = {"shard": 1, "number": 1, "batch_number": 1, "paragraph": 1}
    route = Route.objects.create(id="R1", order_id=order_id, firm=alpha.firm, pending=0, **place, **away)
    account = alpha.firm.permits.get().accounts.get(symbol="AAAA")
    position = ErrorPosition.objects.create(
        symbol="XYZ", side="buy", account=account, status="assigned", **away
    )
    bulletin = save_draft(ops, series="legal", title="A title", body="A body.")
    publish(ops, bulletin.pk)
    webhook = webhooks.add(alpha.actor, url="https://hooks.example.com/tests")
    return {
        "securities": {"symbol": "XYZ"},
        "books": {"symbol": "XYZ"},
        "accounts": {"symbol": "AAAA"},
        "groups": {"id": group_id},
        "requests": {"id": file_group(cast, "CCCC", "DDDD")},
        "orders": {"id": order_id},
        "routes": {"id": route.pk},
        "error-positions": {"id": position.pk},
        "bulletins": {"id": bulletin.pk},
        "webhooks": {"id": webhook.pk, "delivery_id": webhooks.send_test(alpha.actor, webhook.pk).pk},
    }

"""Short ways to place orders, read the book and change the groups."""

from itertools import count

from mtp import services

SIGNED = {"signer_name": "Firm Principal", "signer_title": "Principal", "acknowledged": True}
_ids = count()
TICKET = {
    "client_order_id": "t1",
    "account": "AAAA",
    "symbol": " xyz",
    "side": "buy",
    "qty": "100",
    "type": "limit",
    "price": "$10.00",
    "tif": "day",
    "capacity": "principal",
}
CROSS = {
    "client_order_id": "x1",
    "symbol": "XYZ",
    "qty": 500,
    "price": "10.05",
    "buy_account": "AAAA",
    "sell_account": "BBBB",
}


def post_order(who, account, side, qty=100, price="10.00", **more):
    body = {"client_order_id": f"c{next(_ids)}", "symbol": "XYZ", "price": price, **more}
    return who.api.post("/api/v1/orders/", {**body, "account": account, "side": side, "qty": qty})


def order(who, account, side, qty=100, price="10.00", **more):
    response = post_order(who, account, side, qty, price, **more)
    assert response.status_code == 201, response.json()
    return response.json()


def read(who, placed):
    return who.api.get(f"/api/v1/orders/{placed['id']}/").json()


def book(who):
    found = who.api.get("/api/v1/books/XYZ/").json()
    return {side: [(level["price"], level["qty"]) for level in found[side]] for side in ("bids", "asks")}


def file_group(cast, *accounts, action="N", **more):
    groups = [{"accounts": list(accounts), "default_action": action}]
    return services.file_enable(cast.alpha.actor, groups=groups, **SIGNED, **more).pk


def approve_group(cast, *accounts, **more):
    request_id = file_group(cast, *accounts, **more)
    services.approve(cast.ops.actor, request_id)
    return request_id


def engine_state(cast, request_id):
    return cast.alpha.api.get(f"/api/v1/requests/{request_id}/").json()["engine"]


def pair_outcome(cast):
    """What becomes of a buy by AAAA that meets a sell by BBBB."""
    order(cast.alpha, "BBBB", "sell")
    incoming = order(cast.alpha, "AAAA", "buy")
    return incoming["reason"] or incoming["status"]


def control(cast, name, **body):
    response = cast.ops.api.post(f"/api/v1/securities/XYZ/{name}/", body)
    assert response.status_code == 200, response.json()
    return response.json()


def fields(found, *names):
    return tuple(found[name] for name in names)


def listed(who, path, *names):
    response = who.api.get(f"/api/v1/{path}")
    assert response.status_code == 200, response.json()
    return [fields(each, *names) for each in response.json()["results"]]

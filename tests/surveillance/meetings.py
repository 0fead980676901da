"""Short ways to make two accounts meet: through the engine, or as rows already in the projections."""

from datetime import datetime
from itertools import count

from accounts.models import TradingAccount
from core import clock
from market.models import Order, PreventedMatch, Trade
from tests.market.trading import order

_ids = count()


def meet(cast, incoming, resting, qty=100, **terms):
    """A buy meets a resting sell, in the engine."""
    owners = {"DDDD": cast.delta, "WXYZ": cast.omega}
    rested = order(owners.get(resting, cast.alpha), resting, "sell", qty)
    arrived = order(owners.get(incoming, cast.alpha), incoming, "buy", qty, **terms)
    owners.get(resting, cast.alpha).api.delete(f"/api/v1/orders/{rested['id']}/")
    return arrived, rested


def stored_order(account, side="buy", **terms):
    firm = TradingAccount.objects.get(symbol=account).permit.firm
    number = next(_ids)
    fixed = {"seq": number, "at": clock.now(), "symbol": "XYZ", "qty": 100, "leaves": 0}
    return Order.objects.create(id=f"s{number}", firm=firm, account=account, side=side, terms=terms, **fixed)


def _match(at, qty, symbol):
    moment = datetime.fromisoformat(at).replace(tzinfo=clock.CHICAGO) if at else clock.now()
    return {"at": moment, "symbol": symbol, "price": 1_000_000, "qty": qty}


def traded(buyer, seller, qty=100, *, at=None, symbol="XYZ", times=1, **terms):
    """Stores trades of an incoming buy, which has the terms."""
    sides = {
        "buy": stored_order(buyer, **terms),
        "sell": stored_order(seller, "sell"),
        "incoming_side": "buy",
    }
    Trade.objects.bulk_create(Trade(**sides, **_match(at, qty, symbol)) for _ in range(times))


def prevented(incoming, resting, qty=100, *, at=None, symbol="XYZ", times=1):
    sides = {"incoming": stored_order(incoming), "resting": stored_order(resting, "sell")}
    PreventedMatch.objects.bulk_create(
        PreventedMatch(group="1", action="N", **sides, **_match(at, qty, symbol)) for _ in range(times)
    )


def add_accounts(firm, symbols):
    permit = firm.permits.get()
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=each) for each in symbols.split())

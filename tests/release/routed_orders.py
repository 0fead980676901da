"""Two runs of orders that revision 1 of the engine's rules let trade, and later revisions cancel."""

from contextlib import closing, contextmanager

from tests.gateway.support import Firm
from tests.servers import wait_until

BROKER = "BROKER"
# The longest HeartBtInt, so that a client which only reads when it expects something is not logged out.
NO_HEARTBEATS = {108: 300}


@contextmanager
def silent_broker(demo):
    """A routing broker that is logged on, and answers no route unless the test does."""
    broker = Firm(demo.fix["port"], BROKER, password=None)
    assert broker.log_on(reset=True, more=NO_HEARTBEATS)[35] == "A"
    with closing(broker.socket):
        wait_until(lambda: _is_routed(demo), 90)
        yield broker


def _is_routed(demo):
    """Only an order shows that the engine, and not just the gateway, knows of the broker."""
    _quote(demo, "PING", ask_size=100)
    return demo.order("omega", "WXYZ", "buy", "100.10", symbol="PING")["reason"] != "away_market"


def _quote(demo, symbol, ask_size):
    quote = {"bid": "99.90", "ask": "100.10", "bid_size": 100, "ask_size": ask_size}
    demo.ok("ops", "POST", f"securities/{symbol}/quote/", quote)
    demo.ok("ops", "POST", f"securities/{symbol}/last-sale/", {"price": "100.00"})


def short_sale_under_a_routed_bid(demo, symbol):
    """Returns a short sale at 99.50, sent while a pending route has taken the whole away bid of 99.90."""
    _quote(demo, symbol, ask_size=100)
    demo.ok("ops", "POST", f"securities/{symbol}/short-restriction/", {"on": True})
    demo.order("alpha", "CCCC", "buy", "99.50", symbol=symbol, qty=500, display=0)
    assert demo.order("omega", "WXYZ", "sell", "99.90", symbol=symbol)["away"] == 100
    return demo.order("delta", "DDDD", "short", "99.50", symbol=symbol, qty=500)


def buy_through_a_large_offer(demo, broker, symbol):
    """Returns an IOC buy at 100.50, sent after one share came back from an away offer of 5,000 at 100.10."""
    _quote(demo, symbol, ask_size=5000)
    demo.order("alpha", "CCCC", "sell", "100.50", symbol=symbol, qty=1000)
    path = f"orders/{demo.order('omega', 'WXYZ', 'buy', '100.10', symbol=symbol, qty=1)['id']}/"
    assert demo.call("omega", "DELETE", path)[0] == 202
    route = next(each for each in iter(broker.read, None) if (each[35], each.get(55)) == ("D", symbol))
    unfilled = {37: "away", 17: route[11], 20: 0, 150: 4, 39: 4, 151: 0, 14: 0, 6: 0}
    broker.send("8", {tag: route[tag] for tag in (11, 55, 54, 38)} | unfilled)
    wait_until(lambda: demo.ok("omega", "GET", path)["status"] == "cancelled", 90)
    return demo.order("delta", "DDDD", "buy", "100.50", symbol=symbol, qty=1000, tif="ioc")

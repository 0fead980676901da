"""The trading pages in a real browser, under axe and at phone width."""

from market.services import push
from tests.browsing import Inspector
from tests.market.trading import approve_group, control, order
from tests.routing import trade_every_way


def test_the_trading_pages_work_pass_axe_and_fit_a_phone(host, visit, cast):
    control(cast, "quote", bid="9.95", ask="10.00")
    control(cast, "bands", lower="9.50", upper="10.50")
    order(cast.alpha, "BBBB", "sell", 300, "10.02")
    inspector = Inspector()

    page = visit(cast.alpha, "/trading-accounts/")
    page.get_by_role("button", name="Switch on for CCCC").click()
    inspector.audit(page, "accounts")
    page.goto("/ticket/?symbol=XYZ")
    assert page.get_by_label("Good until, today").is_hidden()
    page.get_by_label("Shares", exact=True).fill("200")
    page.get_by_label("Limit price").fill("10.01")
    page.get_by_label("Time in force").select_option("gtd")
    page.get_by_text("Reserve, Do Not Display and modifiers").click()
    page.get_by_label("CHX Only").check()
    page.get_by_role("button", name="Place the order").click()
    inspector.audit(page, "ticket")
    page.get_by_label("Good until, today").fill("14:30")
    page.get_by_role("button", name="Place the order").click()
    page.get_by_text("It works at $10.00 and shows at $9.99").wait_for()
    inspector.audit(page, "order")

    cast.ops.api.post("/api/v1/mass-cancel/", {"account": "BBBB", "reason": "The firm asked, by telephone."})
    inspector.tour(
        page, cross="/ticket/cross/?symbol=XYZ", orders="/orders/", notices="/notices/", tokens="/tokens/"
    )
    assert inspector.faults == []


def test_an_order_with_a_prevented_match_fits_a_phone(host, visit, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    push.push_groups()
    set_time("2013-11-29T10:00")
    order(cast.alpha, "BBBB", "sell", 25_000, "1234.56")
    stopped = order(cast.alpha, "AAAA", "buy", 25_000, "1234.56")
    page, inspector = visit(cast.alpha, f"/orders/{stopped['id']}/"), Inspector()
    assert page.get_by_role("heading", name="Prevented matches").is_visible()
    inspector.audit(page, "prevented-order")
    assert inspector.faults == []


def test_a_firms_records_and_the_securities_work_pass_axe_and_fit_a_phone(routing, visit, cast, clock_at):
    bought, inspector = trade_every_way(cast, clock_at), Inspector()
    order(cast.alpha, "CCCC", "sell", 25_000, "1234.56", tif="ioc")
    page = visit(cast.alpha, "/executions/")
    inspector.audit(page, "executions")
    page.get_by_label("Account").fill("aaaa")
    page.get_by_role("button", name="Filter").click()
    page.get_by_role("link", name="Shares").click()
    page.get_by_role("link", name="Buy XYZ").first.click()
    assert bought["id"] in page.url
    inspector.audit(page, "filled-order")
    inspector.tour(
        page, order_list="/orders/", firm_security="/securities/XYZ/", full_ticket="/ticket/?symbol=XYZ"
    )

    page.get_by_label("Order type").select_option("market")
    assert [page.get_by_text(text).is_hidden() for text in ("Limit price, in", "Reserve, Do Not")] == [
        True,
        True,
    ]
    page.get_by_label("Order type").select_option("limit")
    page.get_by_label("Limit price").fill("10.00")
    page.get_by_label("Order type").select_option("market")
    assert page.get_by_label("Limit price").is_visible()

    page = visit(cast.ops, "/securities/")
    page.get_by_role("link", name="Add a security").click()
    page.get_by_label("Symbol").fill("acme")
    page.get_by_label("First trading day").fill("2013-12-02")
    page.get_by_role("button", name="Add the security").click()
    inspector.audit(page, "add-security")
    page.get_by_label("Name").fill("Acme Corporation")
    page.get_by_role("button", name="Add the security").click()
    page.get_by_text("ACME is added").wait_for()
    inspector.audit(page, "security")
    inspector.tour(page, securities="/securities/", staff_executions="/executions/")
    assert inspector.faults == []

"""In a real browser: from an account on a past day to who signed, and the pages on the way."""

from tests.browsing import Inspector
from tests.mtp.filing import WEDNESDAY, approve, disable, enable, group


def test_an_officer_finds_who_signed_the_set_up_of_a_past_day(visit, cast, standing, set_time):
    shared = standing("AAAA BBBB DDDD")
    enable(cast.omega, "WXYZ")
    dropping = approve(cast, enable(cast.alpha, group("AAAA DDDD", id=shared), group("CCCC", "B")))
    set_time("2013-11-29T10:00")
    disable(cast.delta, "DDDD")
    set_time("2013-12-03T10:00")
    enable(cast.alpha, group("BBBB CCCC", "O"))
    inspector = Inspector()

    page = visit(cast.alpha, f"/groups/?on={WEDNESDAY}")
    inspector.audit(page, "records-groups")
    page.get_by_role("link", name="BBBB").click()
    page.get_by_role("link", name="Request MTP-").first.click()
    inspector.audit(page, "records-replaced")
    assert "as user alpha" in page.inner_text("main") and "By Trading Operations" in page.inner_text("main")
    page.get_by_role("link", name=dropping.reference).click()
    assert "BBBB leaves and loses MTP" in page.title()
    inspector.audit(page, "records-request")
    paths = {"group": f"/groups/{shared}/", "account": "/trading-accounts/BBBB/", "requests": "/requests/"}
    inspector.tour(page, **{f"records-{name}": path for name, path in paths.items()})

    page = visit(cast.ops, "/queue/")
    page.get_by_role("link", name="Longest wait").click()
    inspector.audit(page, "records-queue")
    assert inspector.faults == []

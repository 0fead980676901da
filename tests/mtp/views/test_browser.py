"""Every page in a real browser: by keyboard, with no JavaScript, at phone width, and under axe."""

from mtp import services, staging
from tests.browsing import Inspector
from tests.mtp.filing import approve, disable, enable, group


def test_filing_by_keyboard_with_no_javascript(visit, cast):
    page = visit(cast.alpha, "/requests/enable/", java_script_enabled=False)
    page.get_by_label("AAAA").press("Space")
    page.get_by_label("Cancel resting").press("Space")
    page.get_by_role("button", name="Add another group").press("Enter")
    second = page.get_by_role("region", name="2nd group")
    second.get_by_label("Other accounts").fill("bbbb, dddd")
    second.get_by_label("Cancel both").press("Space")
    page.get_by_label("Later start date").press("Enter")
    page.get_by_role("button", name="Change the start date").press("Enter")
    page.get_by_label("Later start date").fill("2013-12-02")
    page.get_by_role("button", name="Continue").press("Enter")
    page.get_by_label("I am an authorized principal").press("Space")
    assert "It takes effect on Monday 2 December 2013, 06:00 CT" in page.inner_text("main")
    page.get_by_label("Your full name").fill("Alpha Principal")
    page.get_by_label("Your title").fill("Compliance Officer")
    page.get_by_label("Your title").press("Enter")
    page.wait_for_url("**/receipt/")
    filed = cast.alpha.api.get("/api/v1/requests/").json()["results"][0]
    assert [(each["accounts"], each["default_action"]) for each in filed["groups"]] == [
        (["AAAA"], "O"),
        (["BBBB", "DDDD"], "B"),
    ]


def test_every_page_passes_axe_and_fits_a_phone(visit, cast, standing, set_time):
    inspector = Inspector()
    audit, tour = inspector.audit, inspector.tour
    shared, other = standing("AAAA BBBB DDDD"), standing("WXYZ", cast.omega)
    stale = enable(cast.omega, group("WXYZ", "B", id=other))
    live = approve(cast, enable(cast.omega, group("WXYZ", "O", id=other)))
    staging.record_staged(day=live.effective_date, version=live.version)
    set_time("2013-11-29T06:00")
    staging.record_live(day=live.effective_date, version=live.version)
    set_time("2013-11-29T10:00")
    rejected = enable(cast.alpha, "CCCC")
    services.reject(cast.ops.actor, rejected.pk, reason="The signer is not on the firm's list.")
    leaving = disable(cast.alpha, "BBBB")
    enable(cast.alpha, group("CCCC", "B"))
    to_sign = enable(cast.delta, group("CCCC DDDD", "O"))

    page = visit(cast.alpha, f"/requests/enable/?group={shared}")
    page.get_by_role("button", name="Add another group").click()
    page.get_by_role("button", name="Continue").click()
    audit(page, "enable-errors")
    page.get_by_role("button", name="Remove the 2nd group").click()
    page.get_by_label("CCCC").check()
    page.get_by_label("Cancel both").check()
    page.get_by_role("button", name="Continue").click()
    audit(page, "check")
    tour(
        page,
        home="/home/",
        enable="/requests/enable/",
        disable="/requests/disable/",
        receipt=f"/requests/{leaving.pk}/receipt/",
        requests="/requests/",
        request=f"/requests/{to_sign.pk}/",
        sign=f"/requests/{to_sign.pk}/sign/",
        withdraw=f"/requests/{leaving.pk}/withdraw/",
        group=f"/groups/{shared}/",
    )
    tour(
        visit(cast.ops, "/queue/"),
        queue="/queue/",
        groups="/groups/",
        live=f"/requests/{live.pk}/",
        reject=f"/requests/{stale.pk}/reject/",
    )
    assert inspector.faults == []

"""The steps of the participants' guide. With CHX_SCREENSHOTS=docs/images this retakes its pictures."""

import os
from pathlib import Path

from mtp.models import Request
from tests.mtp.pages import ENABLE

MARGIN = 14


def picture(page, selector, name):
    if folder := os.environ.get("CHX_SCREENSHOTS"):
        page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        box = page.locator(selector).bounding_box()
        clip = {key: box[key] - MARGIN for key in "xy"}
        clip |= {key: box[key] + 2 * MARGIN for key in ("width", "height")}
        page.screenshot(path=Path(folder) / f"{name}.png", clip=clip, full_page=True)


def test_switching_mtp_on(visit, cast):
    page = visit(cast.alpha, ENABLE, device_scale_factor=1.5)
    for label in ("AAAA", "BBBB", "Cancel incoming"):
        page.get_by_label(label).check()
    picture(page, "main .narrow", "enable-form")
    picture(page, "#group-0", "enable-form-group")
    page.get_by_role("button", name="Continue").click()
    page.get_by_label("I am an authorized principal").check()
    page.get_by_label("Your full name").fill("Alpha Principal")
    page.get_by_label("Your title").fill("Chief Compliance Officer")
    picture(page, "main .narrow", "check-your-answers")
    page.get_by_role("button", name="Sign and file").click()
    page.wait_for_url("**/receipt/")
    picture(page, "main .narrow", "receipt")
    assert "Friday 29 November 2013, 06:00 CT" in page.inner_text("main")
    assert Request.objects.get().groups == [{"id": None, "default_action": "N", "accounts": ["AAAA", "BBBB"]}]

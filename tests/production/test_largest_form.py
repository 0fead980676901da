"""The largest enable form that is allowed, from editing to review."""

from django.urls import reverse

from mtp.models import Request
from tests.mtp.forms.support import SMALL_BYTES, add_accounts, pairs, post, shown
from tests.mtp.pages import signed, words


def test_the_largest_form_is_edited_checked_filed_and_reviewed_on_small_pages(cast, redis_server):
    add_accounts(cast, 5000)
    page = post(cast, pairs(2500), step="change")
    assert "Groups 1 to 20 of 2,500" in words(page)
    page = post(cast, shown(page), step="show-", place="1,234")
    assert "Groups 1,221 to 1,240 of 2,500" in words(page)
    check = post(cast, shown(page) | {"g1233-typed": "aaaa, bbbb"})
    assert "Alpha: A4998 A4999. Default N" in words(check)
    post(cast, signed(check))
    filed = Request.objects.get()
    expected = [([f"A{2 * n}", f"A{2 * n + 1}"], "NOB"[n % 3]) for n in range(2500)]
    expected[1233] = (["AAAA", "BBBB"], "N")
    assert [(group["accounts"], group["default_action"]) for group in filed.groups] == expected
    review, queue = (
        cast.ops.web.get(path, follow=True) for path in (filed.get_absolute_url(), reverse("mtp:queue"))
    )
    assert "Alpha: A4998 A4999. Default N" in words(review)
    assert "See all 2,500 groups" in words(queue)
    assert max(len(review.content), len(queue.content)) < SMALL_BYTES


def test_a_long_form_is_paged_with_no_script(cast, visit):
    add_accounts(cast, 300)
    rows = "".join(f"\n{n // 2},A{n},N" for n in range(90))
    sheet = {
        "name": "a.csv",
        "mimeType": "text/csv",
        "buffer": f"Group,Account,Default action{rows}".encode(),
    }
    page = visit(cast.alpha, reverse("mtp:enable_from_file"), java_script_enabled=False)
    page.get_by_label("Your file").set_input_files(sheet)
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Next groups").first.click()
    page.locator("#id_g20-typed").fill("AAAA DDDD")
    page.get_by_label("Go to").fill("45")
    page.get_by_role("button", name="Show").click()
    page.get_by_text("Groups 41 to 45 of 45").first.wait_for()
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("cell", name="Alpha: AAAA; Other firms: DDDD. Default N").wait_for()
    assert page.get_by_role("row").count() == 46

"""The preview, ending trading in what is gone, and progress, by HTTP and in a real browser."""

import re
import threading

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.actors import SYSTEM
from core import audit_backlog
from core.models import AuditRow
from core.tables import loading, progress, shared_progress
from market.models import Security
from tests.accounts.loaders.test_command import directory, ended
from tests.browsing import PHONE, Inspector
from tests.chxportal.test_browser import attach, press
from tests.market.listed import LONG_NAME
from tests.servers import wait_until

PATH = "/load/securities/"
END = f"{PATH}end-trading/"


def upload(cast, text):
    """The preview's HTML, and its file's token."""
    html = cast.ops.web.post(PATH, {"file": SimpleUploadedFile("a.txt", text.encode())}).text
    token = re.search(r'name="(?:previewed|file)" value="(\w+)"', html)
    return html, token and token[1]


def test_warnings_come_first_and_every_row_can_be_reached(cast):
    old, kept, new = ([f"{letter}{n:03}" for n in range(120)] for letter in "GKN")
    loading.load(SYSTEM, "securities", directory(*old, *kept).encode())
    html, token = upload(cast, directory(*kept, *new, new[-1]).replace("Inc.", "Corp."))
    marks = [
        "are gone, far more",
        "row 242, N119",
        "If you load this file",
        "Gone: 120",
        "Changed: 120",
        "New: 120",
    ]
    assert sorted(marks, key=html.index) == marks
    for part, symbols in {"gone": old, "changed": kept, "new": new}.items():
        assert f"show={part}" in html
        pages = [cast.ops.web.get(PATH, {"file": token, "show": part, "page": n}).text for n in (1, 2, 3)]
        assert re.findall(r"<strong>([GKN]\d+)</strong>", "".join(pages)) == symbols
        assert "are gone, far more" in pages[-1]
    assert "Choose the file again" in cast.ops2.web.get(PATH, {"file": token}).text


def test_a_refused_file_shows_its_notes_too(cast):
    html, _ = upload(cast, "Symbol,Name,Round lot,Sector\nA,A,0,Oil\n")
    assert "Row 2, Round lot" in html
    assert "“Sector”" in html


def test_pressing_load_twice_loads_once(cast):
    _, token = upload(cast, "Symbol,Name\nA,A\n")
    for _ in range(2):
        assert cast.ops.web.post(PATH, {"previewed": token}).status_code == 302
    assert (Security.objects.count(), AuditRow.objects.count()) == (1, 1)


def test_only_what_is_confirmed_and_still_gone_is_ended(cast):
    loading.load(SYSTEM, "securities", directory("AAA", "BBB", "CCC").encode())
    _, token = upload(cast, directory("AAA"))
    assert "End trading in 2 securities?" in cast.ops.web.post(END, {"file": token, "all": "yes"}).text
    assert "Tick the securities" in cast.ops.web.post(END, {"file": token}, follow=True).text
    confirmed = {"file": token, "confirmed": "BBB CCC", "reason": "Delisted"}
    assert [who.web.post(END, confirmed).status_code for who in (cast.alpha, cast.regulator)] == [403, 403]
    Security.objects.filter(symbol="CCC").update(directory="otherlisted")
    assert "Not gone from this file" in cast.ops.web.post(END, confirmed, follow=True).text
    assert ended() == {}
    cast.ops.web.post(END, confirmed | {"confirmed": "BBB"})
    assert list(ended()) == ["BBB"]
    assert AuditRow.objects.first().why == "Delisted"


def test_after_a_load_the_page_is_about_what_is_gone_and_advises_the_other_directory(cast):
    advice = "so load otherlisted.txt before you end trading"
    loading.load(SYSTEM, "securities", directory("AAA", "BBB").encode())
    html, token = upload(cast, directory("AAA", "CCC"))
    assert "Preview of" in html and advice in html
    html = cast.ops.web.post(PATH, {"previewed": token}, follow=True).text
    assert "New securities trade within seconds" in html and "Gone: 1" in html
    assert "Preview of" not in html and "nothing to add or change" not in html
    assert advice in cast.ops.web.post(END, {"file": token, "all": "yes"}).text


def test_a_newer_directory_that_changes_nothing_can_be_loaded_and_an_older_one_is_asked_about(cast):
    loading.load(SYSTEM, "securities", directory("AAA").encode())
    assert 'name="previewed"' not in upload(cast, directory("AAA"))[0]
    html, token = upload(cast, directory("AAA").replace("0721", "0722"))
    assert 'name="previewed"' in html and "created on Tuesday 22 July 2025 at 21:31" in html
    assert "within seconds" not in cast.ops.web.post(PATH, {"previewed": token}, follow=True).text
    assert "is older than" in upload(cast, directory("AAA"))[0]


def test_an_older_directory_and_long_names_in_a_browser(visit, cast):
    inspector, newer = Inspector(), directory("AAA", "BBB").replace("0721", "0722")
    loading.load(SYSTEM, "securities", newer.replace("AAA Inc.", LONG_NAME).encode())
    page = visit(cast.ops, "/securities/")
    inspector.audit(page, "securities")
    page.set_viewport_size(PHONE)
    assert page.get_by_role("cell", name=LONG_NAME).is_visible()
    for answer, shown in [("Load nothing", "Fetch today's file"), ("Load it all the same", "Gone: 1")]:
        page.goto(PATH)
        attach(page, "Your file", "a.txt", directory("AAA").encode())
        press(page, "Preview")
        page.get_by_label(answer).check()
        press(page, "Continue")
        page.get_by_text(shown).first.wait_for()
        inspector.audit(page, f"older-{shown[:4].lower()}")
    assert inspector.faults == []


def test_at_a_weekend_the_confirmation_names_the_day_that_is_then_stored(cast, set_time):
    set_time("2013-12-01T10:00")
    loading.load(SYSTEM, "securities", directory("AAA", "BBB").encode())
    _, token = upload(cast, directory("AAA"))
    assert "will be Friday 29 November 2013" in cast.ops.web.post(END, {"file": token, "all": "yes"}).text
    cast.ops.web.post(END, {"file": token, "confirmed": "BBB", "reason": "Delisted"})
    assert str(ended()["BBB"]) == "2013-11-29"


def test_progress_reaches_another_process_and_only_its_own_user(cast, redis_server):
    def seen_by(person):
        return person.web.get("/load-progress/", {"id": "7"})

    name = f"upload:{cast.ops.user.pk}:progress:{b'7'.hex()}"
    with shared_progress.shared_as(name):
        progress.report("Saving", 5, 10)
        wait_until(lambda: shared_progress._copy_of(name))
    assert name not in shared_progress._latest
    assert seen_by(cast.ops).json() == {"stage": "Saving", "done": 5, "total": 10}
    assert seen_by(cast.ops2).json() == {}
    assert seen_by(cast.alpha).status_code == 403


@pytest.mark.parametrize("has_scripts", [True, False])
def test_the_next_days_directory_in_a_browser(visit, cast, has_scripts):
    inspector = Inspector()
    look = inspector.audit if has_scripts else lambda page, name: None
    loading.load(SYSTEM, "securities", directory("AAA", "BBB", "CCC", "DDD").encode())
    page = visit(cast.ops, PATH, java_script_enabled=has_scripts)
    attach(page, "Your file", "a.txt", directory("AAA", "BRK/B").encode())
    press(page, "Preview")
    page.get_by_text("Did you mean BRK.B?").first.wait_for()
    look(page, "load-refused")
    attach(
        page, "Your file", "a.txt", directory("AAA", "DDD", "BCpC").replace("AAA Inc.", "Renamed").encode()
    )
    press(page, "Preview")
    page.get_by_label("BCpC becomes BC$C").check()
    assert page.locator("#progress").count() == 1
    press(page, "Continue")
    page.get_by_text("name: AAA Inc. → Renamed").wait_for()
    look(page, "load-directory")
    press(page, "Load these securities")
    page.get_by_role("heading", name="After the load").wait_for()
    page.get_by_label("CCC Inc.").check()
    look(page, "load-done")
    press(page, "End trading in those ticked")
    page.get_by_text("End trading in CCC?").wait_for()
    look(page, "load-end-trading")
    assert ended() == {}
    press(page, "End trading")
    page.get_by_text("Trading ends in CCC.").wait_for()
    assert list(ended()) == ["CCC"]
    assert Security.objects.filter(symbol="BC$C").exists()
    assert inspector.faults == []


# Chromium answers no question about a page that is being left, so the page itself says what it shows.
TELL = """() => new MutationObserver(() => {
    const panel = document.getElementById("progress");
    if (!panel.hidden) console.log(panel.innerText.replace(/\\s+/g, " ").trim());
}).observe(document.querySelector("main"), {subtree: true, childList: true})"""


@pytest.mark.parametrize(
    ("button", "owner", "name", "shown"),
    [
        ("Preview", loading, "Plan", "Checking the rows 0 of 2"),
        ("Load", audit_backlog, "save", "Saving 2 of 2"),
    ],
)
def test_progress_is_live_even_while_the_load_holds_its_locks(
    visit, cast, monkeypatch, button, owner, name, shown
):
    seen, calls, carry_on = threading.Event(), [], getattr(owner, name)

    def hold(*arguments):
        calls.append(name)
        assert seen.wait(60), "the page never showed the progress"
        return carry_on(*arguments)

    page = visit(cast.ops, PATH)
    attach(page, "Your file", "a.txt", b"Symbol,Name\nA,A\nB,B\n")
    if button == "Load":
        press(page, "Preview")
        page.get_by_text("If you load this file").wait_for()
        page.wait_for_load_state()
    monkeypatch.setattr(owner, name, hold)
    page.on("console", lambda message: message.text == shown and seen.set())
    page.evaluate(TELL)
    page.get_by_role("button", name=button).dblclick()
    page.get_by_text("2 securities added").wait_for()
    assert seen.is_set()
    assert calls == [name]

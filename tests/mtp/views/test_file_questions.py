"""A file's questions and the matching of its columns, in the browser."""

import re

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.browsing import Inspector
from tests.spreadsheets import Sheet, Struck, as_xlsx

PATH = "/requests/enable/from-file/"


def test_matching_columns_and_answering_questions(visit, cast):
    rows = [["Desks, November"], ["Desk", "Kennung", "Rule", "Owner"], ["A", "AAAA", "N", "x"]]
    rows += [["A", Struck("BBBB"), "N"], ["A", "CCCC", "N"], ["B", "DDDD", "O"]]
    file = {"name": "a.xlsx", "mimeType": "text/plain", "buffer": as_xlsx(Sheet(rows, hidden_rows=(6,)))}
    inspector, page = Inspector(), visit(cast.alpha, PATH)
    page.get_by_label("Your file").set_input_files(file)
    page.get_by_role("button", name="Continue").click()
    inspector.audit(page, "match-columns")
    page.get_by_label("The row with the titles").select_option("2")
    for title, letter in (("Group", "A"), ("Account", "A"), ("Default action", "C")):
        page.get_by_label(title, exact=True).select_option(letter)
    page.get_by_role("button", name="Continue").click()
    assert "Column A is already chosen for Group" in page.inner_text(".error-summary")
    page.get_by_label("Account", exact=True).select_option("B")
    page.get_by_role("button", name="Continue").click()

    inspector.audit(page, "file-questions")
    assert page.locator("input:checked").count() == 0
    page.get_by_role("group", name="Hidden").get_by_label("Leave them out").check()
    page.get_by_role("group", name="Struck").get_by_label("Leave them out").check()
    page.get_by_role("button", name="Continue").click()

    inspector.audit(page, "filled-in-with-warnings")
    assert [page.get_by_role("checkbox", name=each).is_checked() for each in ("AAAA", "BBBB", "CCCC")] == [
        True,
        False,
        True,
    ]
    page.get_by_role("button", name="Continue").click()
    warnings = page.get_by_role("region", name="Check how your file was read")
    assert "row 4 (“BBBB”). You chose: leave them out whole." in warnings.inner_text()
    assert "Check your answers" in page.inner_text("h1")
    inspector.audit(page, "check-with-warnings")
    warnings.get_by_role("link", name="Match the columns yourself").click()
    assert page.get_by_label("Account", exact=True).input_value() == "B"
    assert inspector.faults == []


def ask(person, text=b"Group,Account,Action\n1,AAAA,N\n\n,BBBB,N"):
    return person.web.post(PATH, {"file": SimpleUploadedFile("a.csv", text), "keep": "True"}).url


def test_a_kept_file_is_only_its_owners(cast):
    address = ask(cast.alpha)
    assert "Choose this one again" in cast.delta.web.post(address, {"no-group": "above"}, follow=True).text
    assert cast.trader.web.get(address).status_code == 403
    assert "Choose what to do" in cast.alpha.web.post(address, {"no-group": "nonsense"}).text
    assert "2 accounts" in cast.alpha.web.post(address, {"no-group": "above"}, follow=True).text


def test_only_the_last_three_files_are_kept(cast):
    addresses = [ask(cast.alpha, b"Group,Account,Action\n%d,AAAA,N\n\n,BBBB,N" % n) for n in range(4)]
    pages = [cast.alpha.web.post(each, {"no-group": "new"}, follow=True).text for each in addresses[:2]]
    assert ["Choose this one again" in text for text in pages] == [True, False]


def test_faults_that_follow_an_answer_are_shown_on_the_upload_page(cast):
    address = ask(cast.alpha, b"Group,Account,Action\n1,AAAA,N\n\n,<b>,N")
    text = cast.alpha.web.post(address, {"no-group": "above", "keep": "True"}, follow=True).text
    assert re.search("Row 4, Account: “&lt;B&gt;” is not a symbol", text)
    assert "Choose a file" not in text

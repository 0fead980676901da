"""An enable request from the spreadsheets that people really keep, and from our own exports."""

import pytest
from django.core.exceptions import ValidationError

from core.tables.choices import Choices, Undecided
from mtp import validation
from mtp.forms import spreadsheet
from mtp.forms.entries import Entry
from tests.spreadsheets import FORMATS, WORKBOOKS, Sheet, Struck, Unsaved, grid

in_every_format = pytest.mark.parametrize("saved", FORMATS.values(), ids=FORMATS)
in_every_workbook = pytest.mark.parametrize("saved", WORKBOOKS.values(), ids=WORKBOOKS)
HEADER = "Group|Account|Default action"
TWO = ["AAAA BBBB N", "CCCC DDDD O"]


@pytest.fixture
def read(cast):
    def read(data, own=(), **answers):
        choices = Choices({name.replace("_", "-"): answer for name, answer in answers.items()})
        entries, read.notes = spreadsheet.read(data, set(own), choices, cast.alpha.firm.pk)
        return [" ".join([*each.own, each.default_action, each.id]).strip() for each in entries]

    return read


def asked(read, data, **more):
    with pytest.raises(Undecided) as stop:
        read(data, **more)
    (question,) = stop.value.questions
    return f"{question.name}: {question.text}"


PAPER = "MTP Trading Account Group {}|Default MTP Action"
UNNUMBERED = "MTP¹ Trading Account Group|Default MTP² Action"
LAYOUTS = {
    "across": "Group|Default action|Accounts| / 1|N|AAAA|BBBB / 2|O|CCCC|DDDD",
    "across, before the action": "Group|Account||Default action / 1|AAAA|BBBB|N / 2|CCCC|DDDD|O",
    "across, titled": "Group|Account 1|Account 2|Action / 1|AAAA|BBBB|N / 2|CCCC|DDDD|O",
    "across, in words": "Group|Account|Second account|Action / 1|AAAA|BBBB|N / 2|CCCC|DDDD|O",
    "across, lettered": "Group|Account A|Account B|Action / 1|AAAA|BBBB|N / 2|CCCC|DDDD|O",
    "continued": f"{HEADER} / A|AAAA|N / continued|BBBB / B|CCCC|O / B (cont'd)|DDDD",
    "ditto": f'{HEADER} / 1|AAAA|N / "|BBBB|" / 2|CCCC|O / ditto|DDDD|same',
    "footnote": f"{HEADER} / 1|AAAA BBBB|N / 2|CCCC DDDD|O / / * Approved by Compliance, 27 Nov 2013",
    "total": f"{HEADER} / 1|AAAA BBBB|N / 2|CCCC DDDD|O / Total|4",
    "the paper's words": "MTP Trading Group|Trading Account Symbol|Default MTP Action / "
    "1|AAAA BBBB|N / 2|CCCC DDDD|O",
    "heading rows": f"{HEADER} / Group 1||N / |AAAA / |BBBB / / Group 2||O / / |CCCC / |DDDD",
    "headings alone": "Account|Action / Group 1 / AAAA|N / BBBB / / Group 2|O / CCCC / DDDD",
    "headings above each block": "Group A|||Group B / Account|Action||Account|Action / "
    "AAAA|N||CCCC|O / BBBB|||DDDD",
    "paper": f"REQUEST TO ENABLE / / {PAPER.format(1)}|{PAPER.format(2)} / AAAA|N|CCCC|O / BBBB||DDDD",
    "paper, stacked": f"{PAPER.format(1)} / AAAA|N / BBBB / / {PAPER.format(2)} / CCCC|O / DDDD",
    "the whole paper form": f"{'|'.join([UNNUMBERED] * 4)} / 1||2||3||4 / AAAA|N|CCCC|O / BBBB||DDDD / / "
    "1. Please list the symbols that are to be in a group. / "
    "NAME OF PARTICIPANT FIRM (Print) / SIGNATURE / DATE",
    "repeated row": f"{HEADER} / 1|AAAA|N / 1|BBBB|N / 1|BBBB|N / 2|CCCC DDDD|O",
    "the header on each page": f"{HEADER} / 1|AAAA|N / {HEADER} / |BBBB / 2|CCCC DDDD|O",
}


@in_every_format
@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_gives_its_groups(read, saved, text):
    assert read(saved(grid(text))) == TWO


def test_a_cell_may_list_accounts_on_several_lines_with_commas(read):
    assert read(b'Group,Account,Default action\n1,"AAAA, BBBB,\nCCCC, DDDD",N') == ["AAAA BBBB CCCC DDDD N"]


@in_every_format
def test_accounts_beyond_the_last_title_are_asked_about(read, saved):
    data = saved(grid(f"{HEADER}| / 1|AAAA|N|BBBB"))
    assert "cell D2 (“BBBB”)" in asked(read, data)
    assert read(data, untitled="take") == ["AAAA BBBB N"]


@in_every_format
def test_a_row_after_a_gap_is_not_joined_to_the_group_above(read, saved):
    data = saved(grid(f"{HEADER} / Desk A|AAAA|N / |BBBB|N / / |CCCC|N / Desk B|DDDD|N / |WXYZ|N"))
    assert asked(read, data).startswith("no-group: Group is empty, and need not mean the one above: row 5")
    assert read(data, no_group="above") == ["AAAA BBBB CCCC N", "DDDD WXYZ N"]
    assert read(data, no_group="below") == ["AAAA BBBB N", "CCCC DDDD WXYZ N"]
    assert read(data, no_group="new") == ["AAAA BBBB N", "CCCC N", "DDDD WXYZ N"]


@in_every_workbook
def test_leaving_out_a_row_with_a_label_does_not_join_its_group_to_the_one_above(read, saved):
    data = saved(grid(f"{HEADER} / 1|AAAA|N / 2|BBBB|N / |CCCC|N", hidden_rows=(3,)))
    assert asked(read, data).startswith("hidden: ")
    assert asked(read, data, hidden="skip").startswith(
        "no-group: Group is empty, and need not mean the one above: row 4"
    )


@in_every_workbook
def test_a_struck_account_leaves_its_group_and_action(read, saved):
    data = saved(Sheet([HEADER.split("|"), [1, Struck("AAAA"), "N"], ["", Struck("CCCC", after="BBBB ")]]))
    assert "rows 2 and 3" in asked(read, data)
    assert read(data, struck="empty") == ["BBBB N"]
    rows = [[1, "AAAA", "N"], [1, Struck("BBBB"), "N"], [2, Struck("CCCC"), "N"]]
    assert read(saved(Sheet([HEADER.split("|"), *rows])), struck="empty") == ["AAAA N"]


@in_every_workbook
def test_labels_that_are_formulas_with_no_value_make_no_single_group(read, saved):
    data = saved(Sheet([HEADER.split("|"), [1, "AAAA", "N"], [Unsaved("A2+1"), "BBBB", "N"]]))
    assert "A formula has no saved value: row 3" in asked(read, data)
    assert asked(read, data, unsaved="empty").startswith("no-group")


@pytest.mark.parametrize("label", ["-", "n/a", "None", "?"])
def test_a_word_for_no_group_makes_none(read, label):
    with pytest.raises(ValidationError, match="is no label"):
        read(f"Group,Account,Action\n{label},AAAA,N\n{label},BBBB,N".encode())


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER} / 1|AAAA|N / 1|BBBB|N / |CCCC|N",
        "Account|Group|Action / AAAA BBBB|1|N / CCCC||N",
        "On|Group|Action|Accounts / 2013-12-02|A|N|AAAA BBBB / ||N|CCCC",
    ],
)
def test_an_empty_group_among_rows_that_each_have_one_is_asked_about(read, text):
    data = FORMATS["csv"](grid(text))
    assert "(“CCCC”)" in asked(read, data)
    assert read(data, no_group="skip") == ["AAAA BBBB N"]
    assert read(data, no_group="new") == ["AAAA BBBB N", "CCCC N"]


@pytest.mark.parametrize("between", [f"/ {HEADER}", "Desk two"])
def test_two_tables_that_each_count_from_one_are_asked_about(read, between):
    data = FORMATS["csv"](grid(f"{HEADER} / 1|AAAA BBBB|N / {between} / 1|CCCC|N"))
    assert asked(read, data, remarks="skip").startswith("same-label")
    assert read(data, remarks="skip", same_label="separate") == ["AAAA BBBB N", "CCCC N"]
    assert read(data, remarks="skip", same_label="same") == ["AAAA BBBB CCCC N"]


def exported(cast, path):
    return cast.alpha.web.get(path, {"format": "csv"}).content


def test_the_export_of_groups_loads_back_as_changes_to_them(cast, read, standing):
    first, second = standing("AAAA BBBB DDDD"), standing("CCCC")
    data, own = exported(cast, "/groups/"), (first, second)
    with pytest.raises(ValidationError, match="changes nothing"):
        read(data, own)
    assert read(data.replace(b"AAAA BBBB", b"AAAA"), own) == [f"AAAA DDDD N {first}"]
    assert f"changes nothing there: your group {second}" in " ".join(read.notes)
    assert read(data + b",New,O,WXYZ\r\n", own) == ["WXYZ O"]


def test_the_export_of_accounts_loads_back_and_keeps_other_firms_accounts(cast, read, standing):
    number = standing("AAAA BBBB DDDD")
    data = exported(cast, "/coverage/")
    with pytest.raises(ValidationError, match="changes nothing"):
        read(data, [number])
    assert read(data.replace(b"no,,", b"no,%d," % number), [number]) == [f"AAAA BBBB CCCC DDDD N {number}"]
    cleared = data.replace(b"BBBB,Alpha,,yes,%d,N" % number, b"BBBB,Alpha,,yes,,")
    assert read(cleared, [number]) == [f"AAAA DDDD N {number}"]
    assert "Group is empty: rows 3 and 4" in " ".join(read.notes)
    with pytest.raises(
        ValidationError, match=r"Still in their groups.*: AAAA and BBBB. To end a whole group"
    ):
        read(data.replace(b"yes,%d,N" % number, b"yes,,"), [number])
    filtered = b"".join(line for line in data.replace(b",N,", b",B,").splitlines(True) if b"BBBB" not in line)
    assert "not in the file: BBBB" in asked(read, filtered, own=[number])
    assert read(filtered, [number], unlisted="keep") == [f"AAAA BBBB DDDD B {number}"]
    assert read(filtered, [number], unlisted="remove") == [f"AAAA DDDD B {number}"]


def test_a_label_that_is_the_number_of_the_accounts_group_is_asked_about(read, standing):
    number = standing("AAAA BBBB")
    assert read(f"Group,Account,Action\n{number},CCCC,N".encode(), [number]) == ["CCCC N"]
    data = f"Group,Account,Action\n{number},AAAA CCCC,N".encode()
    assert asked(read, data, own=[number]).startswith("group-numbers")
    assert read(data, [number], group_numbers="existing") == [f"AAAA CCCC N {number}"]
    assert read(data, [number], group_numbers="new") == ["AAAA CCCC N"]


@pytest.mark.parametrize(
    "text",
    [
        "“AAAA”, \u2018BBBB\u2019",
        "• AAAA\n• BBBB",
        "\uf0b7\tAAAA\r\no\tBBBB",
        "- AAAA\n  * BBBB",
        "1. AAAA\n2) BBBB",
        "1) AAAA 2) BBBB",
        "a. AAAA\nb. BBBB",
        "AAAA and BBBB.",
        "\u200eAAAA\u200f, \u202aBB\u00adBB\u202c",
        "\u2066AAAA\u2069\u200bBBBB",
        "«AAAA»\u00a0•\u00a0BBBB",
    ],
)
def test_a_pasted_list_is_read(text):
    assert Entry(own=["CCCC"], typed=text).symbols == ["CCCC", "AAAA", "BBBB"]


def test_a_pasted_range_is_not_taken_for_its_ends():
    assert validation.split_symbols("KAP1 - KAP5\n12\n13") == ["KAP1", "-", "KAP5", "12", "13"]

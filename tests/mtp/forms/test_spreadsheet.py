"""Reading an enable request's groups from a spreadsheet."""

import pytest
from django.core.exceptions import ValidationError

from accounts.models import TradingAccount
from mtp.forms import spreadsheet

HEADER = "Group,Account,Default action,Existing group\n"


@pytest.fixture(autouse=True)
def odd_symbols(cast):
    permit = cast.alpha.firm.permits.get()
    TradingAccount.objects.bulk_create(
        TradingAccount(permit=permit, symbol=each) for each in ("NA", "TRUE", "0123")
    )


def test_groups_are_gathered_however_they_are_written():
    text = "Desk,aaaa,Cancel Resting\n,na\n2,TRUE 0123,MTP Cancel Both (“B”),Group 7\ndesk, DDDD ,o\n"
    entries, _ = spreadsheet.read((HEADER + text).encode("cp1252"), {7})
    assert [(each.id, each.own, each.default_action) for each in entries] == [
        ("", ["AAAA", "NA", "DDDD"], "O"),
        ("7", ["TRUE", "0123"], "B"),
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (",AAAA,N", "Row 2, Group: It is empty"),
        ("1,AAAA,N\n2,aaaa,N", "Row 3, Account: AAAA is in row 2 too"),
        ("1,AAAA,N\n1,BBBB,O", "Row 3, Default action: It is O here, but N earlier"),
        ("1,AAAA,I", "Row 2, Default action: “I” is not"),
        ("1,AAAA,0", "Give the letter N, O or B"),
        ("1,AAAA", "No row of this group gives its default action"),
        ("1,123,N", "If you mean 0123, the spreadsheet dropped its zeros"),
        ("1,1.00E+05,N", "The spreadsheet made it a number"),
        ("1,AAAA,N,8", "Row 2, Existing group"),
        ("\n".join(f"1,A{n},N" for n in range(5001)), "at most 5,000 accounts"),
        pytest.param("1,?,N\n" * 6000, "at most 5,000 accounts", id="many rows"),
        pytest.param(f"1,{'? ' * 6000},N", "Split the file before row 2", id="many symbols in a cell"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_by_row_and_column(rows, message):
    with pytest.raises(ValidationError) as refusal:
        spreadsheet.read((HEADER + rows).encode(), {7})
    (only,) = refusal.value.messages
    assert message in only


def test_labels_that_differ_only_in_punctuation_get_a_warning(cast):
    file = b"Group,Account,Default action\nOne,AAAA,N\nOne.,BBBB,N\nTwo,CCCC,N"
    entries, (note,) = spreadsheet.read(file, set())
    assert len(entries) == 3
    assert note.startswith("The groups in rows 2 and 3 have almost the same label")

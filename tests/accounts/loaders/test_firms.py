"""Firms and accounts, from files as people keep them."""

import pytest

from accounts import firm_names
from accounts.models import Firm, Permit, TradingAccount
from core.tables import loading
from tests.loads import faults, note
from tests.spreadsheets import as_xlsx, grid


def permits():
    """Those that the cast did not have."""
    return dict(
        Permit.objects.exclude(number__in=["1001", "1002", "1003"]).values_list("number", "firm__name")
    )


def test_the_list_of_market_participants_loads_as_firms_and_permits(load):
    lines = [
        "MPID|MP Type|Name|Location|Telephone|NASDAQ Member|FINRA Member|NASDAQ BX Member|PSX Participant",
        "NSTR|M|NORTH STAR & CO. LLC|NEW YORK, NY|212-555-0100|Y|Y|Y|N",
        "NSTR|M|NORTH STAR & CO. LLC|OTC DESK|800-555-0101 TOLL FREE|Y|Y|Y|N",
        "NSTRB|P|NORTH STAR & CO. LLC|BOSTON, MA||Y|Y|N|N",
        "LAKE|O|LAKEVIEW SECURITIES, INC.|||N|Y|N|N",
        "File Creation Time: 0721202521:31||||||||",
    ]
    plan = load("firms", *lines)
    assert plan.outcome == "2 firms added, 3 trading permits added"
    north = "NORTH STAR & CO. LLC"
    assert permits() == {"NSTR": north, "NSTRB": north, "LAKE": "LAKEVIEW SECURITIES, INC."}
    assert note(plan, "Counted once").endswith("(1 row): row 3, NSTR.")
    assert "Telephone" in note(plan, "Not used")
    assert not Firm.objects.exclude(contact_phone="").exists()
    assert load("firms", *lines).outcome == "3 rows already so"


@pytest.mark.parametrize(
    ("kind", "header", "row", "other"),
    [
        ("firms", "Firm|Permit", "North Star|2001", "Lakeview|2001"),
        ("accounts", "Account|Permit|Description", "NEW|1001|House", "NEW|1001|Agency"),
        ("securities", "Symbol|Name|Round lot", "NEW|New|100", "NEW|New|10"),
    ],
)
def test_a_repeated_row_counts_once_and_one_that_conflicts_is_a_fault(load, kind, header, row, other):
    (fault,) = faults(load, kind, header, row, other)
    assert fault.startswith("Row 3") and "is in row 2 too" in fault
    plan = load(kind, header, row, row)
    assert {step.row for step in plan.steps} == {2}
    assert "already so" not in plan.outcome
    assert "row 3" in note(plan, "Counted once")


def test_a_row_of_totals_is_left_out(load):
    plan = load("firms", "Firm|Permit", "North Star|2001", "Lakeview|2002", "Total|2")
    assert permits() == {"2001": "North Star", "2002": "Lakeview"}
    assert "Total" in note(plan, "Left out as totals")


def test_near_duplicates_warn_within_the_file_and_against_stored_firms(load):
    names = [
        "Aegis Capital Corp.",
        "Aegis Capital Corp",
        "O\u2019Neil LLC",
        "O'Neil LLC",
        "Alpha, Inc.",
        "Beta",
    ]
    plan = load("firms", "Firm|Permit", *(f"{name}|{2001 + n}" for n, name in enumerate(names)))
    assert note(plan, "Possible duplicates").endswith(
        "(3 rows): row 3, “Aegis Capital Corp” is like “Aegis Capital Corp.” in row 2; "
        "row 5, “O'Neil LLC” is like “O\u2019Neil LLC” in row 4; "
        "row 6, “Alpha, Inc.” is like “Alpha” already here."
    )


@pytest.mark.parametrize(
    ("one", "other", "is_alike"),
    [
        ("Société Générale", "SOCIETE GENERALE S.A.", True),
        ("Smith & Jones", "Smith and Jones, L.L.C.", True),
        ("North Star", "The NorthStar Corporation", True),
        ("J.P. Lake & Co.", "J P Lake L. L. C.", True),
        ("Wolf\u2013Ray", "Wolf-Ray Inc", True),
        ("Fund I LP", "Fund II LP", False),
        ("Alpha Trading", "Alpha Securities", False),
        ("Inc", "Corp", False),
        ("東京証券", "大阪証券", False),
    ],
)
def test_which_names_are_alike(one, other, is_alike):
    first, second = firm_names.likenesses([firm_names.folded(one), firm_names.folded(other)])
    assert (first == second) is is_alike


def test_windows_1252_and_merged_cells(cast):
    loading.load(cast.ops.actor, "firms", b"Firm,Permit\r\nSOCI\xc9T\xc9\xa0G\xc9N\xc9RALE,2001\r\n")
    merged = grid("Firm|Permit / North|2002 / |2003", merged=[(2, 1, 3, 1)])
    loading.load(cast.ops.actor, "firms", as_xlsx(merged))
    assert permits() == {"2001": "SOCIÉTÉ GÉNÉRALE", "2002": "North", "2003": "North"}


def test_a_heading_row_gives_its_firm_or_permit_to_the_rows_below(load):
    load("firms", "Firm|Permit", "North|", "|2001", "|2002")
    assert permits() == {"2001": "North", "2002": "North"}
    load("accounts", "Permit|Account", "2002|", "|N1", "|N2")
    assert TradingAccount.objects.filter(permit__number="2002").count() == 2


def test_a_cell_holds_several_permits_only_under_a_plural_title(load):
    assert faults(load, "firms", "Firm|Permit", "North|P 100")[0].startswith("Row 2, Permit: “P 100”")
    assert faults(load, "firms", "Firm|Permits", "North|1,005")[0].startswith("Row 2, Permit: “1,005”")
    load("firms", "Firm|Permits", "North|2001, 2002", "South|p3 P4")
    assert permits() == {"2001": "North", "2002": "North", "P3": "South", "P4": "South"}


@pytest.mark.parametrize(
    "header",
    ["Company|Permit #", "Member|Permit ID", "Member Firm|Trading Permit No.", "Participant Name|MPID"],
)
def test_other_titles_for_firms(load, header):
    load("firms", header, "North|2001")
    assert permits() == {"2001": "North"}


def test_a_column_that_may_count_the_rows_is_not_taken_silently(load):
    load("firms", "Number|Member|Name|Permit", "1|Y|North|2001")
    assert permits() == {"2001": "North"}
    assert note(load("firms", "Number|Firm", "2002|South"), "The column “Number”")


@pytest.mark.parametrize("title", ["Acct", "Account ID", "Account no.", "Acct #", "Account Number"])
def test_other_titles_for_accounts(load, title):
    load("accounts", f"{title}|Permit #|Company", "N1|1002|A customer")
    assert TradingAccount.objects.get(symbol="N1").permit.number == "1002"


def test_a_status_of_the_owners_own_is_named_and_refuses_nothing(load):
    for kind, lines in {
        "firms": ["Firm|Permit|Status", "North|2001|Pending"],
        "accounts": ["Account|Permit|Status", "N1|2001|Pending"],
    }.items():
        assert "“pending”" in note(load(kind, *lines), "A status that is not known")
    assert TradingAccount.objects.get(symbol="N1").status == "open"


def test_the_ways_to_say_whether_an_account_is_closed(load):
    said = {
        "-": "open",
        "N/A": "open",
        "no": "open",
        "Y": "closed",
        "3/4/2012": "closed",
        "2012-03-04": "closed",
    }
    load("accounts", "Account|Permit|Closed", *(f"N{n}|1001|{text}" for n, text in enumerate(said)))
    assert [each.status for each in TradingAccount.objects.filter(symbol__startswith="N")] == list(
        said.values()
    )
    assert faults(load, "accounts", "Account|Permit|Closed", "Q|1001|soon")[0].startswith("Row 2, Closed")


def test_a_count_of_permits_beside_the_permit_is_no_permit(load):
    load("firms", "Firm|Permit|Permits", "North|2001|1")
    assert permits() == {"2001": "North"}
    load("firms", "Firm|Permit 1|Permit 2", "South|2002|2003")
    assert permits() == {"2001": "North", "2002": "South", "2003": "South"}


def test_a_suspended_permit_that_the_row_does_not_hold_is_named(load):
    plan = load("firms", "Firm|Permits|Suspended permits", "North|2001 2002|2002 2009")
    assert note(plan, "Given as suspended").endswith("row 2, “2009”.")
    assert [each.number for each in Permit.objects.exclude(suspended_at=None)] == ["2002"]

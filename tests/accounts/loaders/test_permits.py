"""What may become a permit, the next day's list of participants, and contacts that are not valid."""

import pytest

from accounts.models import Firm, Permit
from core.tables.choices import Undecided
from tests.accounts.loaders.test_firms import permits
from tests.loads import faults, note


def test_and_separates_permits(load):
    load("firms", "Firm|Permits", "North|2001, 2002 and 2003", "South|p-7 & 2004", "East|NONE AND TRUE")
    assert set(permits()) == {"2001", "2002", "2003", "P-7", "2004", "NONE", "TRUE"}


@pytest.mark.parametrize(
    ("title", "cause", "cells"),
    [
        (
            "Permits",
            "range",
            ["2001 to 2005", "2001 THRU 2005", "2004-2006", "2004 - 2006", "P1-P5", "7, 2004-06"],
        ),
        (
            "Permits",
            "is a word",
            ["2006 pending", "2007 PENDING", "2008 (applied)", "none yet", "2009 under review"],
        ),
        ("Permits", "not a permit's number", ["TBD", "pending", "none", "n/a"]),
        ("Permit", "not a permit's number", ["TBD", "pending", "None", "n/a", "none yet", "NA"]),
        ("MPID", "not a permit's number", ["TBD", "none"]),
    ],
)
def test_words_and_ranges_are_faults_that_name_the_cause(load, title, cause, cells):
    found = faults(load, "firms", f"Firm|{title}", *(f"Firm {n} LLC|{cell}" for n, cell in enumerate(cells)))
    assert [cause in fault for fault in found] == [True] * len(cells)
    assert permits() == {}


def test_mpids_and_stored_permits_load_whatever_they_spell(load, cast):
    Permit.objects.bulk_create(Permit(firm=cast.alpha.firm, number=each) for each in ("TBD", "2004-2006"))
    assert load("firms", "Firm|Permits", "Alpha|TBD 2004-2006").steps == []
    plan = load(
        "firms",
        "Firm|Permit",
        *(f"North|{each}" for each in ("NONE", "NULL", "p-7", "2013-0042", "abc", "11-12")),
    )
    assert set(permits()) == {"TBD", "2004-2006", "NONE", "NULL", "P-7", "2013-0042", "ABC", "11-12"}
    assert note(plan, "Like a word or a range").endswith("(2 rows): row 6, “abc”; row 7, “11-12”.")


def test_a_participant_with_a_new_name_is_asked_about_and_adds_no_second_firm(load):
    load("firms", "MPID|Name", "NITE|VIRTU LLC", "LAKE|LAKEVIEW", "AANA|ABN")
    lines = ["MPID|Name", "NITE|VIRTU HOLDINGS", "VIRT|VIRTU HOLDINGS", "LAKE|Lakeview", "NEWW|NEW LLC"]
    with pytest.raises(Undecided, match="row 2, NITE is “VIRTU HOLDINGS” in the file and “VIRTU LLC” here"):
        load("firms", *lines)
    assert "renames no firm" in faults(load, "firms", *lines, renamed="stop")[0]
    plan = load("firms", *lines, renamed="skip")
    assert plan.outcome == "1 firm added, 1 trading permit added, 1 row already so"
    assert "Change the firm's name" in note(plan, "Left out: MPIDs")
    assert note(plan, "The file does not mention 4 of the permits")  # AANA, and the cast's three
    Firm.objects.filter(name="VIRTU LLC").update(name="VIRTU HOLDINGS")
    assert load("firms", *lines).outcome == "1 trading permit added, 3 rows already so"


def test_another_name_in_a_list_of_ones_own_points_to_renaming(load):
    (fault,) = faults(load, "firms", "Firm|Permit", "Alpha Holdings|1001")
    assert "belongs to Alpha. If the firm has a new name" in fault


def test_a_name_that_is_too_long_is_given_the_limit(load, cast):
    (fault,) = faults(load, "firms", "Firm|Permit", f"{'N' * 128}|2001")
    assert fault.endswith("It has 128 characters. Shorten it to 120 or fewer.")
    assert "up to 120 characters" in cast.ops.web.get("/load/firms/").text


def test_contacts_that_cannot_be_stored_refuse_nothing(load):
    plan = load(
        "firms",
        "Firm|Permit|Contact|Telephone|E-mail",
        "North|2001|Ann|312 555 0100|n/a",
        "North|2002|Bob|312 555 0101|bob@example.com",
        "South|2003|Cy|ask Ann|a@example.com; b@example.com",
    )
    assert set(permits()) == {"2001", "2002", "2003"}
    contacts = {name: Firm.objects.get(name=name).contact_lines for name in ("North", "South")}
    assert contacts == {"North": ["Ann", "312 555 0100"], "South": ["Cy"]}
    assert "row 2, E-mail “n/a”" in note(plan, "Contact details that are not valid")
    assert "row 3" in note(plan, "Contacts that are not loaded")

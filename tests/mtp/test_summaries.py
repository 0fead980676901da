"""The one sentence that says what a request does, wherever it is shown."""

import pytest

from accounts.models import TradingAccount
from core.models import Mail
from mtp import services
from mtp.changes import Change, GroupState
from mtp.effects import MAX_SUMMARY_LENGTH, Effects
from tests.mtp.filing import approve, disable, enable, group
from tests.mtp.pages import printed, read, words

N = "default action N (cancel incoming)"


def state(pk, accounts, action="N"):
    return GroupState(pk, action, frozenset(accounts.split()))


BEFORE = [state(1, "A B"), state(2, "C")]


@pytest.mark.parametrize(
    ("asked", "sentence"),
    [
        ([state(None, "X Y")], f"Enable MTP for X and Y in a new group with {N}."),
        ([state(1, "A")], "Change group 1 so that B leaves and loses MTP, and A stays."),
        ([state(1, "X")], "Change group 1 so that A and B leave and lose MTP, and X joins."),
        (
            [state(1, "A B C")],
            "Change group 1 so that C moves in from group 2, and A and B stay; group 2 ends.",
        ),
        (
            [state(1, "A B C", "O")],
            "Change group 1 so that C moves in from group 2, going from default action N (cancel incoming) "
            "to O (cancel resting), the default action goes from N (cancel incoming) to O (cancel resting), "
            "and A and B stay; group 2 ends.",
        ),
        ([state(None, "A")], f"Move A from group 1 to a new group with {N}."),
        (
            [state(None, "C X")],
            f"Enable MTP for C and X in a new group with {N}, moving C from group 2; group 2 ends.",
        ),
        (
            [state(1, "A"), state(2, "B C")],
            "Change group 1 so that it holds only A; "
            "change group 2 so that B moves in from group 1, and C stays.",
        ),
        (
            [state(2, "C", "B"), state(1, "A B")],
            "Change group 2 so that the default action goes from N (cancel incoming) to B (cancel both), "
            "and C stays; keep group 1 as it is.",
        ),
        ("B", "Disable MTP for B, which leaves group 1."),
        ("A B C", "Disable MTP for A, B and C, which leave groups 1 and 2; groups 1 and 2 end."),
        ("A X", "Disable MTP for A and X, of which A leaves group 1."),
        ("X", "Disable MTP for X, which by then is in no group."),
    ],
)
def test_the_sentence_names_all_that_changes(asked, sentence):
    change = Change.disabling(asked.split()) if isinstance(asked, str) else Change.enabling(asked)
    assert Effects(change, change.touched_in(BEFORE)).summary == sentence


def test_many_groups_are_summed_up_before_any_account_is_left_out():
    effects = Effects(
        Change.enabling([state(None, f"X{n:02}") for n in range(30)] + [state(1, "A C")]), BEFORE
    )
    joining = ", ".join(f"X{n:02}" for n in range(29))
    assert effects.summary == (
        f"Set up 30 new groups and change 1 group so that B loses MTP, {joining} and X29 join a group, "
        "and C moves to another group; group 2 ends."
    )
    assert not effects.is_abridged


def test_the_longest_request_still_has_a_short_sentence_with_true_counts():
    ids, wide = range(10**18, 10**18 + 1250), "{}{:011}".format
    before = [state(pk, f"{wide('S', n)} {wide('L', n)}") for n, pk in enumerate(ids)]
    before += [state(pk + 5000, wide("M", n)) for n, pk in enumerate(ids)]
    asked = [state(pk, " ".join(wide(each, n) for each in "SMJK"), "B") for n, pk in enumerate(ids)]
    effects = Effects(Change.enabling(asked), before)
    assert effects.is_abridged and len(effects.summary) <= MAX_SUMMARY_LENGTH
    for part in ("1,247 more lose MTP", "2,497 more join", "1,247 more move", "1,247 more end."):
        assert part in effects.summary


def found_by(person, **filters):
    return [each.request.pk for each in person.web.get("/requests/", filters).context["rows"]]


def test_an_account_that_is_dropped_is_named_everywhere_and_for_good(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    filed = enable(cast.alpha, group("AAAA", id=pk))
    sentence = f"Change group {pk} so that BBBB leaves and loses MTP, and AAAA stays."
    assert sentence in words(cast.ops.web.get("/queue/"))
    for path in ("/home/", "/trading-accounts/BBBB/"):
        assert sentence in words(cast.viewer.web.get(path))
    approve(cast, filed)
    assert [sentence in each.body for each in Mail.objects.filter(subject__contains=filed.reference)] == [
        True
    ] * 2
    set_time("2013-11-29T10:00")
    later = approve(cast, enable(cast.alpha, "AAAA BBBB CCCC"))
    set_time("2013-12-02T10:00")

    assert read(cast.viewer, filed)["summary"] == sentence
    assert f"{filed.reference}: {sentence}" in words(cast.viewer.web.get(filed.get_absolute_url()))
    assert sentence in words(cast.viewer.web.get("/requests/"))
    assert sentence in b"".join(cast.viewer.web.get("/requests/?format=csv")).decode()
    text = printed(cast.viewer, filed)
    assert sentence in text and "Accounts that lose MTP Alpha: BBBB" in text
    for person in (cast.viewer, cast.regulator):
        assert found_by(person, account="bbbb")[:2] == found_by(person, q="BBB")[:2] == [later.pk, filed.pk]


def test_each_firm_is_told_only_of_the_groups_that_it_is_in(cast, standing):
    pk = standing("AAAA BBBB DDDD")
    filed = enable(cast.alpha, group("AAAA WXYZ", id=pk))
    whole = f"Change group {pk} so that BBBB and DDDD leave and lose MTP, WXYZ joins, and AAAA stays."
    assert [read(who, filed)["summary"] for who in (cast.alpha, cast.delta, cast.ops, cast.omega)] == [
        *[whole] * 3,
        f"Change group {pk} so that WXYZ joins, and it holds AAAA and WXYZ with {N}.",
    ]
    approve(cast, filed)
    pages = [cast.omega.web.get(path).text for path in ("/requests/", "/notices/", filed.get_absolute_url())]
    mail = Mail.objects.filter(to="omega@example.com").values_list("body", flat=True)
    seen = " ".join([*pages, *mail, printed(cast.omega, filed)])
    assert [word for word in ("BBBB", "DDDD", "Delta", "delta") if word in seen] == []
    assert [filed.pk in found_by(who, account="BBBB") for who in (cast.delta, cast.omega)] == [True, False]
    assert found_by(cast.omega, q="BBBB") == []


def test_the_sentence_is_what_was_approved_if_that_is_less_than_was_signed(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    filed = enable(cast.alpha, "BBBB")
    assert read(cast.alpha, filed)["summary"].startswith(f"Move BBBB from group {pk}")
    approve(cast, enable(cast.alpha, group("AAAA", id=pk)))
    set_time("2013-11-29T10:00")
    assert (
        read(cast.alpha, approve(cast, filed))["summary"] == f"Enable MTP for BBBB in a new group with {N}."
    )


def test_a_disable_request_says_that_a_group_ends_only_while_it_would(cast, standing):
    pk = standing("AAAA BBBB")
    last = disable(cast.alpha, "AAAA", start="2013-12-10")
    leaves = f"Disable MTP for AAAA, which leaves group {pk}"
    first = disable(cast.alpha, "BBBB")
    assert read(cast.alpha, last)["summary"] == f"{leaves}; group {pk} ends."
    assert read(cast.alpha, last)["changes"][0]["after"]["accounts"] == ["BBBB"]
    services.withdraw(cast.alpha.actor, first.pk)
    assert read(cast.alpha, last)["summary"] == f"{leaves}."


def test_the_page_and_the_pdf_list_the_accounts_that_the_sentence_only_counts(cast, standing):
    symbols = [f"A{n:03}" for n in range(150)]
    permit = cast.alpha.firm.permits.get()
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=symbol) for symbol in symbols)
    filed = enable(cast.alpha, group("AAAA", id=standing(" ".join(["AAAA", *symbols]))))
    assert "A006 and 143 more lose MTP" in read(cast.alpha, filed)["summary"]
    assert f"lose MTP Alpha: {', '.join(symbols)}" in words(cast.alpha.web.get(filed.get_absolute_url()))
    text = printed(cast.alpha, filed)
    assert all(symbol in text for symbol in symbols)
    assert filed.pk in found_by(cast.alpha, account="A149")

"""The list of firms, a firm's page, a user's page, and what Trading Operations changes on them."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts import firm_overview, firms, invitations, services, sign_in, tokens
from accounts.models import AccessChange, Firm, Invitation, Permit, TradingAccount, User
from core import audit
from core.models import AuditRow
from tests.accounts.steps import give_second_factor, mail_to, signed_in
from tests.cast import PASSWORD, Person, make_firm

PEOPLE = ["alpha", "viewer", "delta", "ops", "regulator", "nobody"]
FOR_STAFF, FOR_OPERATORS = "403 403 403 200 200 302", "403 403 403 200 403 302"
CHANGE_TO_ALPHA = "403 403 404 200 403 302"
PAGES = {
    "firms/": FOR_STAFF,
    "firms/own/": "200 200 200 403 403 302",
    "firms/new/": FOR_OPERATORS,
    "firms/{firm}/": "200 200 404 200 200 302",
    "firms/{firm}/change/": CHANGE_TO_ALPHA,
    "firms/{firm}/permits/new/": CHANGE_TO_ALPHA,
    "firms/{firm}/accounts/new/": CHANGE_TO_ALPHA,
    "firms/{firm}/invitations/new/": "200 403 404 200 403 302",
    "trading-accounts/AAAA/change/": CHANGE_TO_ALPHA,
    "users/staff/": FOR_STAFF,
    "users/person/{user}/": FOR_STAFF,
    **{
        f"users/person/{{user}}/{change}/": FOR_OPERATORS
        for change in ("change", "staff-role", "deactivate", "reactivate", "two-factor")
    },
}


def test_who_may_open_what(cast):
    for path, expected in PAGES.items():
        url = "/" + path.format(firm=cast.alpha.firm.pk, user=cast.trader.user.pk)
        statuses = {name: getattr(cast, name).web.get(url).status_code for name in PEOPLE}
        assert " ".join(map(str, statuses.values())) == expected, path
        for name in (name for name in PEOPLE if statuses[name] != 200):
            assert getattr(cast, name).web.post(url).status_code == statuses[name], (path, name)
    assert not AuditRow.objects.exists()


def page_of(firm):
    return f"/firms/{firm.pk}/"


@pytest.mark.parametrize("name", ["alpha", "viewer", "ops", "regulator"])
def test_every_link_on_a_firms_page_opens_and_shows_no_other_firm(cast, name, redis_server):
    for person, symbol in ((cast.alpha, "EEEE"), (cast.delta, "DDD2")):
        invitations.invite(person.actor, email=f"{symbol}@example.com", role="viewer")
        services.ask_for_account(
            person.actor, permit=person.firm.permits.get(), symbol=symbol, purpose="More"
        )
    web = getattr(cast, name).web
    main = web.get(page_of(cast.alpha.firm)).text.partition("<main")[2].partition("</main>")[0]
    assert [text in main for text in ("AAAA", "alpha-trader", "eeee@", "DDDD", "ddd2@")] == [True] * 3 + [
        False
    ] * 2
    for link in set(re.findall(r'href="(/[^"]*)"', main)):
        page = web.get(link)
        assert (page.status_code, "There is a problem" in page.text, "DDD2" in page.text) == (
            200,
            False,
            False,
        ), link
        if "?firm=" in link:
            assert "firm" in page.context["filters"].cleaned_data, link


def test_a_firms_status_names_what_it_lacks(cast):
    Firm.objects.create(name="Bare")
    make_firm("Empty", "1")
    make_firm("Leaderless", "2", "L")
    invitations.invite(
        cast.ops.actor, email="i@example.com", role="principal", firm=make_firm("Invited", "3", "I")
    )
    services.set_suspended(cast.ops.actor, cast.delta.firm.permits.get().pk, suspended=True, reason="Dues")
    services.close_account(cast.ops.actor, "WXYZ", reason="Asked")

    def listed(query=""):
        return {firm.name: firm.standing for firm in cast.ops.web.get(f"/firms/?{query}").context["rows"]}

    assert listed() == {
        "Alpha": "active",
        "Bare": "no_permit",
        "Delta": "suspended",
        "Empty": "no_account",
        "Invited": "invited",
        "Leaderless": "no_principal",
        "Omega": "no_account",
    }
    assert list(listed("status=no_account&sort=-name")) == ["Omega", "Empty"]
    assert list(listed("q=1002")) == ["Delta"]


def test_a_name_is_taken_whatever_its_case_or_the_way_its_accents_are_typed(cast):
    Firm.objects.create(name="Société")
    for typed in ("SOCIÉTÉ", "Socie\u0301te\u0301"):
        answer = cast.ops.web.post(f"{page_of(cast.alpha.firm)}change/", {"name": typed})
        assert "There is already a firm named Société." in answer.text


def test_a_firm_is_renamed_and_grows_without_the_admin(cast):
    post, firm = cast.ops.web.post, cast.alpha.firm
    page = page_of(firm)
    assert "There is already a firm named Delta." in post(f"{page}change/", {"name": "delta"}).text
    for _ in range(2):
        assert post(f"{page}change/", {"name": "ALPHA", "contact_email": "desk@example.com"}).url == page
    assert "belongs to Delta" in post(f"{page}permits/new/", {"number": "1002"}).text
    assert post(f"{page}permits/new/", {"number": "a-2"}).url == page
    account = {"symbol": "eeee", "permit": Permit.objects.get(number="A-2", firm=firm).pk}
    assert (
        post(f"{page}accounts/new/", account | {"permit": cast.delta.firm.permits.get().pk}).status_code
        == 200
    )
    assert post(f"{page}accounts/new/", account).url == page
    assert "EEEE is already an account of ALPHA" in post(f"{page}accounts/new/", account).text
    assert (
        post("/trading-accounts/EEEE/change/", {"description": "New", "chx_only_default": "on"}).url == page
    )
    assert post(f"{page}invitations/new/", {"email": "p@example.com", "role": "principal"}).url == page
    assert post(f"{page}invitations/{Invitation.objects.get(firm=firm).pk}/withdraw/").url == page

    assert TradingAccount.objects.filter(
        permit__number="A-2", description="New", chx_only_default=True
    ).exists()
    rows = list(AuditRow.objects.filter(firms__firm_id=firm.pk).order_by("pk"))
    assert [row.action for row in rows] == [
        "firm.changed",
        "permit.added",
        "tradingaccount.added",
        "tradingaccount.changed",
        "invitation.sent",
        "invitation.withdrawn",
    ]
    assert (rows[0].before["name"], rows[0].after["name"], audit.verify()[0]) == ("Alpha", "ALPHA", 6)


def test_changing_a_closed_account_does_not_open_it(cast):
    services.close_account(cast.ops.actor, "AAAA", reason="Asked")
    firms.change_account(cast.ops.actor, "AAAA", description="Old", chx_only_default=False)
    assert TradingAccount.objects.get(description="Old").status == "closed"


def test_a_users_sign_in_is_changed_under_the_two_person_rule(cast):
    give_second_factor(cast.alpha)
    token, page = tokens.issue(cast.alpha.actor, name="Program"), f"/users/person/{cast.alpha.user.pk}/"
    post = cast.ops.web.post
    assert (
        "Another user has this e-mail address." in post(f"{page}change/", {"email": "DELTA@example.com"}).text
    )
    assert post(f"{page}deactivate/").url == post(f"{page}change/", {"email": "New@example.com"}).url == page
    assert not User.objects.get(email="new@example.com").is_active
    assert post(f"{page}reactivate/").url == post(f"{page}two-factor/").url == page

    assert (tokens.actor_for(token), sign_in.has_second_factor(cast.alpha.user)) == (None, False)
    changes = AccessChange.objects.filter(user=cast.alpha.user, operator=cast.ops.user, confirmed_at=None)
    assert [change.kind for change in changes] == ["email", "reactivated", "second_factor"]
    assert "Your e-mail address was changed" in mail_to("alpha@example.com")


def test_an_operator_ends_a_colleagues_role_but_not_their_own(cast):
    own, other = (f"/users/person/{person.user.pk}/" for person in (cast.ops, cast.ops2))
    for change in ("deactivate", "staff-role"):
        assert "Ask another operator" in cast.ops.web.post(f"{own}{change}/", {"staff_role": "none"}).text
    assert cast.ops.web.post(f"{other}staff-role/", {"staff_role": "none"}).url == other
    assert AccessChange.objects.get().kind == "operator_removed"
    for query, names in (("", ["ops", "regulator"]), ("role=none", ["ops2"])):
        assert [user.username for user in cast.ops.web.get(f"/users/staff/?{query}").context["rows"]] == names


@pytest.mark.parametrize("change", ["change", "staff-role", "deactivate", "reactivate", "two-factor"])
def test_changing_a_user_needs_a_recent_sign_in(cast, settings, change):
    settings.STRICT_SIGN_IN = True
    web, page = signed_in(cast.ops, minutes_ago=16), f"/users/person/{cast.alpha.user.pk}/"
    rows = AuditRow.objects.count()
    asked = web.post(f"{page}{change}/", {"email": "new@example.com", "staff_role": "regulation"})
    assert ("reauthenticate" in asked.url, AuditRow.objects.count()) == (True, rows)
    assert web.post(asked.url, {"password": PASSWORD}).url == page


def test_a_firms_page_does_not_grow_with_the_firm(cast, monkeypatch):
    monkeypatch.setattr(firm_overview, "MAX_COUNTED_ACCOUNTS", 30)
    permit, web, seen = cast.alpha.firm.permits.get(), cast.ops.web, []
    for numbers in (range(12), range(12, 40)):
        TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=f"Z{n}") for n in numbers)
        Person(f"user{numbers[0]}", cast.alpha.firm, "viewer")
        with CaptureQueriesContext(connection) as queries:
            page = web.get(page_of(cast.alpha.firm))
        seen.append((len(queries), len(page.context["accounts"]), page.context["account_count"]))
    assert seen == [(seen[0][0], 10, "15"), (seen[0][0], 10, "more than 30")]


LISTS = """firms trading-accounts permits account-requests sublevels users users/staff users/unconfirmed
    invitations outbox outbox/refused tokens security/sign-ins"""


@pytest.mark.parametrize("path", LISTS.split())
def test_a_list_sorts_and_exports_by_each_column(cast, path):
    keys = cast.ops.web.get(f"/{path}/").context["sorting"].offered
    assert keys
    for key in keys:
        assert cast.ops.web.get(f"/{path}/?sort=-{key}").context["sorting"].parameter == f"-{key}"
        assert cast.ops.web.get(f"/{path}/?sort={key}&format=csv")["Content-Type"].startswith("text/csv")


def test_accounts_sort_by_status_and_staff_narrow_them_to_a_firm(cast):
    second = Permit.objects.create(firm=cast.alpha.firm, number="2")
    TradingAccount.objects.create(permit=second, symbol="ABCD")
    services.set_suspended(cast.ops.actor, second.pk, suspended=True, reason="Dues")
    services.close_account(cast.ops.actor, "CCCC", reason="Asked")

    def symbols(person, query):
        return " ".join(map(str, person.web.get(f"/trading-accounts/?{query}").context["rows"]))

    assert symbols(cast.alpha, "sort=status") == "CCCC AAAA BBBB ABCD"
    assert symbols(cast.ops, f"firm={cast.delta.firm.pk}") == "DDDD"
    assert symbols(cast.alpha, f"firm={cast.delta.firm.pk}") == "AAAA ABCD BBBB CCCC"

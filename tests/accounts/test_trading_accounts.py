"""A firm's requests for trading accounts, and its notes on sublevels."""

from accounts.models import AccountRequest, Notice, SublevelNote, TradingAccount
from core.models import AuditRow, Mail


def ask(cast, symbol):
    body = {"permit": cast.alpha.firm.permits.get().pk, "symbol": symbol, "purpose": "A new customer"}
    return cast.alpha.web.post("/account-requests/new/", body)


def test_a_firm_asks_for_an_account_and_operations_grants_it_once(cast):
    assert "is taken" in ask(cast, "dddd").text
    assert ask(cast, "eeee").url == ask(cast, "eeee").url
    assert {mail.to for mail in Mail.objects.all()} == {"ops@example.com", "ops2@example.com"}
    url = f"/account-requests/{AccountRequest.objects.get().pk}/grant/"
    people = (cast.delta, cast.alpha, cast.regulator, cast.ops)
    assert [who.web.post(url, {"symbol": "ffff"}).status_code for who in people] == [404, 403, 403, 302]
    assert "already granted" in cast.ops2.web.post(url, {"symbol": "GGGG"}).text
    assert TradingAccount.objects.get(symbol="FFFF").permit.firm == cast.alpha.firm
    assert "FFFF" in Notice.objects.get().body


def test_a_refusal_gives_its_reason(cast):
    ask(cast, "")
    cast.ops.web.post(
        f"/account-requests/{AccountRequest.objects.get().pk}/refuse/", {"reason": "No clearing letter"}
    )
    assert "No clearing letter" in cast.viewer.web.get("/account-requests/").text
    assert "No clearing letter" not in cast.delta.web.get("/account-requests/").text


def test_sublevel_notes_keep_their_case_and_their_history(cast):
    def note(who, sublevel, account="aaaa"):
        return who.web.post(
            "/sublevels/new/", {"account": account, "sublevel": sublevel, "meaning": "Desk 1"}
        )

    assert [note(who, "a").status_code for who in (cast.viewer, cast.ops, cast.trader)] == [403, 403, 302]
    assert "1 to 8 letters" in note(cast.trader, "a b").text
    assert "one of the firm" in note(cast.trader, "a", "DDDD").text
    note(cast.trader, "A")
    url = f"/sublevels/{SublevelNote.objects.get(sublevel='a').pk}/"
    assert cast.delta.web.post(url, {"remove": ""}).status_code == 404
    cast.alpha.web.post(url, {"meaning": "Desk 2"})
    cast.alpha.web.post(url, {"remove": ""})
    assert SublevelNote.objects.get().sublevel == "A"
    assert AuditRow.objects.first().before == {"meaning": "Desk 2"}

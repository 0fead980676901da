"""How the audit trail words securities, interventions in the market, and error positions."""

from collections.abc import Collection
from typing import Any

from django.urls import reverse

from accounts.actors import Actor
from accounts.sentences import account_link
from core.audit_fields import changed
from core.audit_sentences import Entry, Kind, Text, day, for_staff, link, listed, phrase
from core.wording import counted
from market import labels
from market.models import Security


def _open_securities(actor: Actor, symbols: Collection[str]) -> dict[str, str]:
    found = Security.objects.filter(symbol__in=symbols).values_list("symbol", flat=True)
    return {symbol: reverse("market:security", args=[symbol]) for symbol in found}


def _open_error_positions(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    return dict.fromkeys(ids, reverse("market:error_positions"))


def _security(symbol: str) -> Text:
    return link(symbol, _open_securities, symbol)


def _cancelled(entry: Entry) -> str:
    """A firm's copy of the row has no count, if that takes in other firms' orders."""
    count = entry.after.get("orders_cancelled")
    if count is None:
        return ", which cancelled orders of your firm"
    return f", which cancelled {counted(count, 'order')}" if count else ""


def _in_security(entry: Entry, template: str, **values: object) -> Text:
    return entry.say(template, symbol=_security(entry.name), cancelled=_cancelled(entry), **values)


def _short_restriction(entry: Entry) -> Text:
    template = "{who} switched the short sale price test {state} for {symbol}"
    return _in_security(entry, template, state="on" if entry.after["on"] else "off")


def _mass_cancel(entry: Entry) -> Text:
    command, scopes = entry.after, []
    if "account" in command:
        scopes.append(phrase("account {account}", account=account_link(command["account"])))
    if "symbol" in command:
        scopes.append(_security(command["symbol"]))
    return entry.say(
        "{who} sent a mass cancel for {scope}{cancelled}",
        scope=listed(scopes or ["the whole market"], last=" in "),
        cancelled=_cancelled(entry),
    )


def _blocked(entry: Entry) -> Text:
    return entry.say(
        "{who} stopped {accounts}{cancelled}", accounts=_accounts(entry.after), cancelled=_cancelled(entry)
    )


def _accounts(details: dict[str, Any]) -> Text:
    symbols = details["accounts"]
    noun = "account" if len(symbols) == 1 else "accounts"
    return phrase("{noun} {symbols}", noun=noun, symbols=listed([account_link(each) for each in symbols]))


def _kill_switch(entry: Entry, template: str) -> Text:
    whole = phrase("the whole of {firm}", firm=entry.after["firm"])
    return entry.say(template, scope=_accounts(entry.after) if entry.after["accounts"] else whole)


def _released(entry: Entry) -> Text:
    return entry.say(
        "{who} stopped waiting for other markets to answer {routes}{cancelled}",
        routes="a routed order" if "route" in entry.after else "the routed orders",
        cancelled=_cancelled(entry),
    )


def _rules(entry: Entry) -> Text:
    clauses = labels.rule_changes(entry.after)
    return entry.say("{who} changed the trading rules: {clauses}", clauses=listed(clauses, "; ", "; "))


def _routing(entry: Entry) -> Text:
    state = "on" if entry.after["on"] else "off"
    return entry.say("{who} switched routing {state} from {day}", state=state, day=day(entry.after["from"]))


def _snap(entry: Entry) -> Text:
    setting = entry.after
    sizes = [
        f"{setting[key]:,} shares for {orders}"
        for key, orders in (("snap_size", "a Start SNAP order"), ("aoo_size", "an auction-only order"))
        if setting.get(key)
    ]
    return entry.say(
        "{who} switched SNAP auctions {state} for {symbol} from {day}{sizes}",
        state="on" if setting["on"] else "off",
        symbol=_security(entry.name),
        day=day(setting["from"]),
        sizes=f", with a least size of {listed(sizes)}" if sizes else "",
    )


def _position_recorded(entry: Entry) -> Text:
    return entry.say(
        "an execution at {after[venue]} became {subject}: {side} {after[qty]:,} {symbol} at ${after[price]}",
        side=labels.SIDES[entry.after["side"]].lower(),
        symbol=_security(entry.after["symbol"]),
    )


def _position_assigned(entry: Entry) -> Text:
    return entry.say(
        "{who} assigned {subject} to account {account}", account=account_link(entry.after["account"])
    )


def _trading_ended(entry: Entry) -> Text:
    template = "{who} made {day} the last trading day of {subject}"
    return entry.say(template, day=day(entry.after["last_trading_day"]))


def _many_ended(entry: Entry) -> Text:
    return entry.say(
        "{who} made {day} the last trading day of {after[audit_rows_to_follow]:,} securities. "
        "A row follows for each",
        day=day(entry.after["last_trading_day"]),
    )


KINDS = {
    "security": Kind(
        "Securities",
        {
            "added": "{who} added {subject}, {after[name]}",
            "changed": changed(Security),
            "ended": _trading_ended,
            "removed": "{who} removed {subject} before its first trading day",
        },
        _open_securities,
        is_for=for_staff,
    ),
    "market": Kind(
        "Halts, cancels and trading rules",
        {
            "halt": lambda entry: _in_security(entry, "{who} halted trading in {symbol}{cancelled}"),
            "pause": lambda entry: _in_security(entry, "{who} paused trading in {symbol}{cancelled}"),
            "resume": lambda entry: entry.say(
                "{who} resumed trading in {symbol}", symbol=_security(entry.name)
            ),
            "short_restriction": _short_restriction,
            "mass_cancel": _mass_cancel,
            "block": _blocked,
            "release": _released,
            "rules": _rules,
            "routing": _routing,
            "snap": _snap,
            "securities_ended": _many_ended,
            "resharded": "{who} went from {before[shards]} to {after[shards]} matching engine hosts",
        },
    ),
    "kill_switch": Kind(
        "Kill switches",
        {
            "on": lambda entry: _kill_switch(entry, "{who} used the kill switch to stop {scope}"),
            "off": lambda entry: _kill_switch(entry, "{who} lifted the kill switch for {scope}"),
        },
    ),
    "error_position": Kind(
        "Error positions",
        {
            "recorded": _position_recorded,
            "assigned": _position_assigned,
            "liquidated": "{who} recorded that {after[broker]} liquidated {subject} at ${after[price]}",
        },
        _open_error_positions,
    ),
}

"""Finds each kind of record, through the selector that says who may see it.

Accounts and orders may be very many, so they are found only in the ways that an index serves.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from django.db.models import Case, Q, QuerySet, Value, When
from django.db.models.functions import Replace
from django.urls import reverse

from accounts import selectors as accounts
from accounts.actors import Actor
from accounts.models import Firm
from bulletins import selectors as bulletins
from chxportal.search.terms import Term
from core import clock, limits, wording
from core.errors import NotFound
from core.lists import matching
from market import selectors as market
from market import symbols
from market.indexes import client_id_in_any_case
from market.models import Order, Security
from mtp import selectors as mtp
from mtp.display.listings import light, listings
from surveillance import selectors as surveillance

MAX_SHOWN = 10
MAX_SUMMARY_LENGTH = 300
# One more than is shown, to learn whether there are more.
_FETCHED = MAX_SHOWN + 1


@dataclass(frozen=True)
class Hit:
    title: str
    url: str
    detail: str = ""
    status: str = ""


@dataclass(frozen=True)
class Section:
    """What was found of one kind."""

    heading: str
    hits: list[Hit]
    has_more: bool


def search(actor: Actor, typed: str) -> list[Section]:
    """The kinds of record that have a match. What the actor may not see leaves no trace."""
    term = Term(typed)
    if not term.words:
        return []
    found = {heading: list(islice(find(actor, term), _FETCHED)) for heading, find in FINDERS.items()}
    return [
        Section(heading, hits[:MAX_SHOWN], len(hits) > MAX_SHOWN) for heading, hits in found.items() if hits
    ]


def _joined(*parts: object) -> str:
    return " · ".join(str(part) for part in parts if part)


def _named(rows: QuerySet, term: Term, *, code: Q, code_prefix: Q) -> QuerySet:
    """The rows with that code, then those whose code starts so, then those with the words in their name."""
    unspaced = Q(unspaced__icontains=term.words.replace(" ", ""))
    rows = rows.alias(unspaced=Replace("name", Value(" ")))
    found = rows.filter(code | code_prefix | unspaced | matching(term.words, "name"))
    rank = Case(
        When(code | Q(name__iexact=term.words), then=0),
        When(code_prefix | Q(name__istartswith=term.words), then=1),
        default=2,
    )
    return found.order_by(rank, *rows.model._meta.ordering)[:_FETCHED]


def _firms(actor: Actor, term: Term) -> Iterator[Hit]:
    permits = accounts.permits_of(actor).filter(number__in=term.codes("permit"))
    holders = dict(permits.values_list("firm", "number"))
    for firm in _named(accounts.firms_of(actor), term, code=Q(pk__in=holders), code_prefix=Q()):
        detail = f"Holds permit {holders[firm.pk]}" if firm.pk in holders else ""
        yield Hit(firm.name, reverse("accounts:firm", args=[firm.pk]), detail)


def _accounts(actor: Actor, term: Term) -> Iterator[Hit]:
    codes = [code for code in term.codes("account") if re.fullmatch(limits.ACCOUNT_SYMBOL_PATTERN, code)]
    if not codes:
        return
    # As a range, since neither database uses the symbol's index for LIKE.
    start = codes[-1]
    starting = Q(symbol__range=(start, start.ljust(limits.MAX_SYMBOL_LENGTH, "Z")), symbol__startswith=start)
    exact = accounts.accounts_of(actor).filter(symbol__in=codes)
    longer = accounts.accounts_of(actor).filter(starting).exclude(symbol__in=codes)
    for account in [*exact, *longer.order_by("symbol")[:_FETCHED]]:
        detail = _joined(account.permit.firm, f"permit {account.permit}", account.description)
        url = reverse("mtp:account", args=[account.symbol])
        yield Hit(account.symbol, url, detail, account.status.capitalize())


def _requests(actor: Actor, term: Term) -> Iterator[Hit]:
    if (number := term.number("request", "MTP")) is None:
        return
    for each in listings(actor, light(mtp.requests_of(actor).filter(pk=number)), clock.now()):
        summary = wording.shortened(each.summary, MAX_SUMMARY_LENGTH)
        yield Hit(each.request.reference, each.request.get_absolute_url(), summary, each.status_label)


def _reviews(actor: Actor, term: Term) -> Iterator[Hit]:
    # Not by a bare number, which nearly always means a request.
    if term.number() is not None or (number := term.number("review", "STR")) is None:
        return
    for review in surveillance.reviews_of(actor).filter(pk=number):
        detail = _joined(review.firm, f"self-trades of {review.month:%B %Y}")
        url = reverse("surveillance:review", args=[review.pk])
        yield Hit(review.reference, url, detail, "Interim" if review.interim else "Final")


def _groups(actor: Actor, term: Term) -> Iterator[Hit]:
    if (number := term.number("group")) is None:
        return
    try:
        periods = mtp.history_of(actor, number)
    except NotFound:
        return
    today = clock.now().date()
    period = next((each for each in periods if each.includes(today)), periods[0])
    size = len(period.group.accounts)
    span = f"from {wording.short_day(period.from_day)}"
    span += f" to {wording.short_day(period.last_day)}" if period.last_day else ""
    url = reverse("mtp:group", args=[number])
    yield Hit(f"Group {number}", url, f"{wording.counted(size, 'account')} {span}")


def _orders(actor: Actor, term: Term) -> Iterator[Hit]:
    codes, orders = term.codes("order"), market.orders(actor).order_by()
    found = list(orders.filter(pk__in=[term.typed, *codes, *map(str.lower, codes)]))
    # A client id is the firm's own text, so it is tried as typed too. Each try is a plain equality, and is
    # sorted outside its subquery, or SQLite would go through all the firm's orders by another index.
    for text in {each.lower(): each for each in [*codes, term.words, term.typed]}.values():
        named = orders.filter(client_id_in_any_case(text))
        found += Order.objects.filter(pk__in=named.values("pk")).order_by("-at", "-seq")[:_FETCHED]
    firms = Firm.objects.in_bulk({order.firm_id for order in found}) if actor.is_staff else {}
    for order in dict.fromkeys(found):
        detail = _joined(
            f"{order.side.replace('_', ' ').capitalize()} {order.qty:,} {order.symbol}",
            firms.get(order.firm_id),
            f"account {order.account}",
            order.client_order_id and f"client id {order.client_order_id}",
            wording.short_moment(order.at),
        )
        url = reverse("market:order", args=[order.id])
        yield Hit(f"Order {order.id}", url, detail, order.get_status_display())


def _securities(actor: Actor, term: Term) -> Iterator[Hit]:
    codes = term.codes("security")
    spelled = symbols.best(Security.objects.all(), term.words, _FETCHED)
    # Stray spaces, and the word "security" before a symbol, are forgiven as for every other record.
    unspaced = _named(
        Security.objects.all(), term, code=Q(symbol__in=codes), code_prefix=Q(symbol__startswith=codes[-1])
    )
    # That reads every name again, so it is skipped for one word that has been found.
    is_found = spelled and " " not in term.words
    for security in spelled if is_found else dict.fromkeys([*spelled, *unspaced]):
        yield Hit(security.symbol, reverse("market:security", args=[security.symbol]), security.name)


def _bulletins(actor: Actor, term: Term) -> Iterator[Hit]:
    codes = [*term.codes("bulletin"), term.words.upper().replace(" ", "-")]
    named = Q(reference__in=codes) | Q(symbol__in=codes) | matching(term.words, "title")
    for bulletin in bulletins.published().filter(named)[:_FETCHED]:
        detail = _joined(bulletin, bulletin.published_at and wording.short_day(bulletin.published_at))
        yield Hit(bulletin.title, bulletin.get_absolute_url(), detail)


FINDERS: dict[str, Callable[[Actor, Term], Iterable[Hit]]] = {
    "Requests": _requests,
    "Orders": _orders,
    "Firms": _firms,
    "Accounts": _accounts,
    "Groups": _groups,
    "Monthly reviews": _reviews,
    "Securities": _securities,
    "Bulletins": _bulletins,
}

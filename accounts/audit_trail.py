"""The audit trail as one reader may see it."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import F, OuterRef, Q, QuerySet, Subquery

from accounts.actors import SYSTEM, Actor
from accounts.models import Firm
from accounts.sentences import open_firms
from core import audit_sentences, paging
from core.audit_sentences import KINDS, Text
from core.lists import in_days, matching
from core.models import AuditFirm, AuditRow, KindOf

# The actions of halts and mass cancels. Unless one names an account, its count is of every firm's orders.
MARKET = "market."


def kinds_for(actor: Actor) -> list[tuple[str, str]]:
    """The code and label of each kind of row that the actor's trail can have, by label."""
    kinds = [(code, kind.label) for code, kind in KINDS.items() if kind.is_for(actor)]
    return sorted(kinds, key=lambda pair: pair[1].casefold())


def search(
    actor: Actor,
    *,
    q: str = "",
    about: str = "",
    since: date | None = None,
    until: date | None = None,
    firm: int | None = None,
    subject: str = "",
) -> QuerySet[AuditRow]:
    """The rows that the actor may read, newest first. Each has a `place` in an index, to sort by."""
    rows = AuditRow.objects.filter(in_days("at", since, until), with_words(actor, q))
    if not actor.is_regulation:
        rows = rows.exclude(action__startswith="surveillance.")
    firm_id = actor.firm_id or firm
    own, is_narrowed = (
        AuditFirm.objects.filter(firm_id=firm_id or 0),
        bool(about or since or until or subject),
    )
    # Start from the firm's own rows, unless they are many and a filter has an index that skips most of them.
    if firm_id and not (is_narrowed and _are_many(own)):
        rows = rows.filter(firms__firm_id=firm_id).annotate(place=F("firms__row_id"))
        rows = rows.filter(action__startswith=f"{about}.") if about else rows
    else:
        rows = rows.annotate(place=F("at" if is_narrowed and not subject else "id"))
        # Not as EXISTS, for which PostgreSQL may first read all of the firm's rows.
        rows = rows.filter(pk=Subquery(own.filter(row=OuterRef("pk")).values("row"))) if firm_id else rows
        rows = rows.alias(kind=KindOf("action")).filter(kind=about) if about and not subject else rows
    if subject:
        rows = rows.filter(subject=subject, action__startswith=about and f"{about}.")
    return rows.order_by("-place", "-id")


def _are_many(rows: QuerySet[Any]) -> bool:
    return paging.count_up_to(rows, paging.MAX_COUNTED_ROWS) > paging.MAX_COUNTED_ROWS


def with_words(actor: Actor, q: str) -> Q:
    """Matches the rows that have each word. It must not find what `masked` would hide."""
    found = Q()
    for word in q.split():
        anywhere = matching(word, "action", "subject", "why") | _in_details(word, "before")
        if actor.is_staff:
            found &= anywhere | matching(word, "actor") | _in_details(word, "after")
        else:
            is_own = Q(acting_for=actor.firm_id)
            is_unmasked = is_own | ~Q(after__has_key="signature") | Q(after__signature__firm_id=actor.firm_id)
            is_unmasked &= ~Q(action__startswith=MARKET) | Q(after__has_key="account")
            by_name = is_own & matching(word, "actor")
            found &= (
                anywhere
                | by_name
                | (is_unmasked & _in_details(word, "after"))
                | _in_details(word, "after__form")
            )
    return found


def _in_details(word: str, field: str) -> Q:
    """SQLite keeps JSON with its accented letters escaped."""
    return Q(
        *{(f"{field}__icontains", word), (f"{field}__icontains", json.dumps(word)[1:-1])}, _connector=Q.OR
    )


def masked(actor: Actor, rows: list[AuditRow]) -> list[AuditRow]:
    """Hides from a firm the names of all but its own people, and counts that take in other firms' orders.

    It may have no right to know who else signed.
    """
    for row in rows:
        after = row.after if isinstance(row.after, dict) else {}
        is_market_wide = row.action.startswith(MARKET) and "account" not in after
        if not actor.is_staff and is_market_wide and after.get("orders_cancelled"):
            del after["orders_cancelled"]
        if not actor.is_staff and row.acting_for != actor.firm_id and row.actor != SYSTEM.name:
            row.actor = "another firm" if row.acting_for else "the exchange"
            signature = after.get("signature")
            if signature and not (isinstance(signature, dict) and signature.get("firm_id") == actor.firm_id):
                del after["signature"]
    return rows


@dataclass(frozen=True)
class Line:
    """A masked row, with its sentence. It answers for the row's own fields too."""

    row: AuditRow
    sentence: Text
    # For staff: the firms that may read it.
    firms: Text | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.row, name)

    @property
    def kind_label(self) -> str:
        kind = audit_sentences.kind_of(self.row)
        return kind.label if kind else "Other"


def in_words(actor: Actor, rows: list[AuditRow]) -> list[Line]:
    """Each row with its sentence, as plain text. It makes no query."""
    return [Line(row, audit_sentences.sentence(row, actor)) for row in masked(actor, rows)]


def with_links(actor: Actor, rows: list[AuditRow]) -> list[Line]:
    """As `in_words`, for a page: with links, and for staff with the firms that each row concerns."""
    texts = [line.sentence for line in in_words(actor, rows)]
    texts += _firms_of(rows) if actor.is_staff else [Text([])] * len(rows)
    texts = list(audit_sentences.with_addresses(actor, texts))
    return [Line(*each) for each in zip(rows, texts[: len(rows)], texts[len(rows) :], strict=True)]


def _firms_of(rows: list[AuditRow]) -> list[Text]:
    name = Firm.objects.filter(pk=OuterRef("firm_id")).values("name")
    concerned = AuditFirm.objects.filter(row__in=rows).annotate(name=name).order_by("name")
    links = defaultdict(list)
    for row_id, firm_id, firm_name in concerned.values_list("row", "firm_id", "name"):
        links[row_id].append(audit_sentences.link(firm_name or f"firm {firm_id}", open_firms, firm_id))
    return [audit_sentences.listed(links[row.id], last=", ") for row in rows]

"""The groups that would have stopped a firm's recent self-trades.

Only self-trades that lacked nothing but a shared group count. An account is in one group at most, so pairs
that share an account or a group become one proposal. It starts from the groups as they will stand once all
that is scheduled has happened, as the enable form does.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime

from accounts.actors import Actor
from core import clock
from core.lists import in_days
from mtp import selectors as mtp
from mtp.changes import Groups, accounts_in
from mtp.forms.links import enable_address
from mtp.models import Action, DefaultAction, Membership, Request, in_force
from mtp.schedule.batched_queries import accounts_by_symbol
from surveillance import months
from surveillance.models import PairCount

# This month and those just before it.
MONTHS = 3
# Of the pairs' monthly counts, the latest are read.
MAX_COUNTS = 300
MAX_PROPOSALS = 3
# It leaves the book as it is. The firm can choose another on the form.
DEFAULT_ACTION = Action.CANCEL_INCOMING


@dataclass
class Proposal:
    """One group to ask for."""

    pairs: list[PairCount]
    # The groups that its accounts are in. The first is kept, and the others are merged into it.
    groups: Groups = field(default_factory=list)
    # The accounts that traded, and are in no group.
    joining: set[str] = field(default_factory=set)
    involves_another_firm: bool = False
    # An undecided request that touches these accounts. Until it is decided, there is no saying what to ask.
    waits_for: Request | None = None

    @property
    def traded(self) -> set[str]:
        return _symbols(self.pairs)

    @property
    def accounts(self) -> frozenset[str]:
        return accounts_in(self.groups) | self.joining

    @property
    def stopped(self) -> int:
        return sum(pair.stoppable for pair in self.pairs)

    @property
    def latest(self) -> datetime:
        return max(pair.last_stoppable_at for pair in self.pairs if pair.last_stoppable_at)

    @property
    def merged(self) -> list[str]:
        return [f"group {group.id}" for group in self.groups[1:]]

    @property
    def changes_an_action(self) -> bool:
        return len({group.default_action for group in self.groups}) > 1

    @property
    def address(self) -> str:
        """The enable form, filled in."""
        if not self.groups:
            return enable_address(self.joining, default_action=DEFAULT_ACTION)
        return enable_address(self.joining | accounts_in(self.groups[1:]), self.groups[0].id)


@dataclass(frozen=True)
class Arranged:
    """Accounts whose shared group has been asked for already, and is not yet in force."""

    accounts: set[str]
    request: Request


@dataclass(frozen=True)
class Advice:
    since: date
    proposals: list[Proposal]
    # How many lesser proposals are left out.
    more: int
    arranged: list[Arranged]
    # Not all pairs were read, so the counts may be low.
    is_partial: bool

    @property
    def can_be_asked(self) -> bool:
        return any(not each.waits_for for each in self.proposals)


def advice_for(actor: Actor) -> Advice:
    """What to propose to a firm. The caller has brought the ledger up to date."""
    now, since = clock.now(), months.shifted(months.current(), 1 - MONTHS)
    recent = PairCount.objects.filter(in_days("last_stoppable_at", since, None), firm=actor.require_firm())
    counts = list(recent.order_by("-last_stoppable_at", "-id")[: MAX_COUNTS + 1])
    pairs = _still_exposed(counts[:MAX_COUNTS], now.date())
    if not pairs:
        return Advice(since, [], 0, [], is_partial=False)
    undecided = list(mtp.requests_of(actor).filter(mtp.undecided(now)).order_by("pk"))
    group_ids = mtp.group_ids_of(_symbols(pairs), mtp.EVENTUALLY)
    pairs, arranged = _less_arranged(pairs, group_ids, [*mtp.scheduled_for(actor, now), *undecided])
    proposals = sorted(map(Proposal, _connected(pairs, group_ids)), key=lambda each: -each.stopped)
    for proposal in proposals[:MAX_PROPOSALS]:
        _complete(actor, proposal, group_ids, undecided)
    more = len(proposals[MAX_PROPOSALS:])
    return Advice(since, proposals[:MAX_PROPOSALS], more, arranged, is_partial=len(counts) > MAX_COUNTS)


def _symbols(pairs: list[PairCount]) -> set[str]:
    return {symbol for pair in pairs for symbol in (pair.first, pair.second)}


def _share_a_group(pair: PairCount, group_ids: dict[str, int]) -> bool:
    return pair.first in group_ids and group_ids[pair.first] == group_ids.get(pair.second)


def _still_exposed(pairs: list[PairCount], today: date) -> list[PairCount]:
    """Those that could trade with each other again today: both open, and not in one group by now."""
    symbols = _symbols(pairs)
    accounts, group_ids = accounts_by_symbol(symbols), mtp.group_ids_of(symbols, today)
    usable = {symbol for symbol, account in accounts.items() if not account.closed}
    return [
        each for each in pairs if {each.first, each.second} <= usable and not _share_a_group(each, group_ids)
    ]


def _less_arranged(
    pairs: list[PairCount], group_ids: dict[str, int], under_way: list[Request]
) -> tuple[list[PairCount], list[Arranged]]:
    """Sets aside the pairs that a request under way puts in one group."""
    left, asked = [], defaultdict(list)
    for pair in pairs:
        both, will_share = {pair.first, pair.second}, _share_a_group(pair, group_ids)
        # A scheduled request counts only if no later one undoes it.
        candidates = (each for each in under_way if will_share or not each.effective_date)
        request = next((r for r in candidates if any(both <= g.accounts for g in r.listed_groups)), None)
        if request:
            asked[request].append(pair)
        elif not will_share:
            left.append(pair)
    return left, [Arranged(_symbols(its_pairs), request) for request, its_pairs in asked.items()]


def _connected(pairs: list[PairCount], group_ids: dict[str, int]) -> list[list[PairCount]]:
    """Gathers the pairs that are linked by an account or by a group."""
    leaders: dict[str | int, str | int] = {}

    def leader(symbol: str) -> str | int:
        node: str | int = group_ids.get(symbol, symbol)
        while leaders.setdefault(node, node) != node:
            node = leaders[node]
        return node

    for pair in pairs:
        leaders[leader(pair.second)] = leader(pair.first)
    gathered = defaultdict(list)
    for pair in pairs:
        gathered[leader(pair.first)].append(pair)
    return list(gathered.values())


def _complete(actor: Actor, proposal: Proposal, group_ids: dict[str, int], undecided: list[Request]) -> None:
    held = {group_ids[symbol] for symbol in proposal.traded if symbol in group_ids}
    rows = DefaultAction.objects.filter(in_force(mtp.EVENTUALLY), group__in=held).order_by("group_id")
    proposal.groups = sorted(mtp.with_accounts(rows, mtp.EVENTUALLY), key=lambda group: -len(group.accounts))
    proposal.joining = proposal.traded - group_ids.keys()
    members = Membership.objects.filter(in_force(mtp.EVENTUALLY), group__in=held)
    proposal.involves_another_firm = members.exclude(account__permit__firm=actor.firm).exists()
    accounts = proposal.accounts
    proposal.waits_for = next((each for each in undecided if each.touched_accounts & accounts), None)

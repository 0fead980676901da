"""Gives each drop copy the reports of its accounts' orders, each exactly once.

A drop copy has its own position in each journal, which is committed with the reports that it accounts for.
Usually one follower a shard serves them all, from the rows that order entry has just read. A drop copy that
is new, or was held back, gets a follower of its own. That reads the day again in short spells between turns,
so it holds up neither orders nor other firms' copies, and joins the first once it is level.

No follower goes beyond order entry, so a copy never comes before its original. With no drop copy switched on
there is no follower, and no work.
"""

import time
from collections.abc import Mapping

from accounts.models import TradingAccount
from gateway.connections.peer import Peer
from gateway.drop_copy import backlog
from gateway.drop_copy.follower import Follower
from gateway.fix import codes, tags
from gateway.fix.framing import Message
from gateway.messages import execution_reports
from market import journal

CATCH_UP_SECONDS = 0.003  # in each turn
READ_ONLY = "This is a drop copy connection, which only receives reports. Nothing was done."

Positions = dict[str, dict[str, int]]  # by connection, then shard: the last row that is reported


class Copier:
    def __init__(self, positions: Positions, peers: dict[int, Peer]) -> None:
        self._peers = peers
        self._followers: list[Follower] = []
        # The positions of those with no follower: all at first, and later any that has a backlog to send.
        self._held = positions
        self._firm_ids: dict[str, int] = {}  # by account, which never changes firm
        self.is_behind = False

    def positions(self) -> Positions:
        found = dict(self._held)
        for follower in self._followers:
            for connection_id, start in follower.starts.items():
                found.setdefault(str(connection_id), {})[str(follower.shard)] = max(start, follower.position)
        return found

    def refresh(self, reported: Mapping[int, int]) -> None:
        """Takes up changes to the connections. A new one starts after what order entry has `reported`."""
        positions, self._held, wanted = self.positions(), {}, {}
        for peer in self._peers.values():
            if peer.connection.is_drop_copy and peer.connection.enabled:
                known = positions.get(str(peer.id), {})
                starts = {str(shard): known.get(str(shard), row) for shard, row in reported.items()}
                if peer.standing.backlog:  # newer reports must follow it
                    self._held[str(peer.id)] = starts
                else:
                    wanted[peer.id] = starts
        for follower in self._followers:
            follower.starts = {each: start for each, start in follower.starts.items() if each in wanted}
        self._followers = [follower for follower in self._followers if follower.starts]
        followed = {each for follower in self._followers for each in follower.starts}
        for shard in reported:
            self._join(shard, {each: wanted[each][str(shard)] for each in wanted.keys() - followed})

    def _join(self, shard: int, starts: dict[int, int]) -> None:
        """Gives each connection a follower that knows its firm's orders and is not past its start."""
        new = None
        for connection_id, start in sorted(starts.items(), key=lambda each: each[1]):
            firm_id = self._peers[connection_id].connection.firm_id
            for follower in self._followers:
                if (
                    follower.shard == shard
                    and firm_id in follower.tracker.firm_ids
                    and follower.position <= start
                ):
                    break
            else:
                if new is None:
                    new = Follower(shard, start, self._firm_of)
                    self._followers.append(new)
                follower, self.is_behind = new, True
                follower.tracker.firm_ids.add(firm_id)
            follower.starts[connection_id] = start

    def _firm_of(self, account: str) -> int | None:
        if account not in self._firm_ids:
            found = TradingAccount.objects.filter(symbol=account).values_list("symbol", "permit__firm_id")
            self._firm_ids.update(found.order_by())
        return self._firm_ids.get(account)

    def follow(self, row: journal.DecodedBatch, now: float) -> None:
        """Takes the row that order entry has just read."""
        for follower in self._followers:
            if (follower.shard, follower.position + 1) == (row.batch.shard, row.batch.number):
                self._copy(follower, row, now)

    def _copy(self, follower: Follower, row: journal.DecodedBatch, now: float) -> None:
        owed, reports = follower.take(row)
        if not reports:
            return
        by_firm: dict[int | None, list[Peer]] = {}
        for peer in map(self._peers.__getitem__, owed):
            by_firm.setdefault(peer.connection.firm_id, []).append(peer)
        for report in reports:
            for peer in by_firm.get(self._firm_of(report.account), ()):
                if peer.connection.all_accounts or report.account in peer.accounts:
                    peer.send_report(report.kind, report.body, report.own_tags, "", now)

    @property
    def has_backlog(self) -> bool:
        """Whether `send_backlogs` has something to send at once."""
        return any(backlog.can_send(self._peers[int(each)]) for each in self._held)

    def send_backlogs(self, reported: Mapping[int, int], now: float) -> None:
        """Sends the next part of each backlog. A drop copy whose backlog is done gets a follower again."""
        for peer in [self._peers[int(each)] for each in self._held]:
            if backlog.can_send(peer):
                backlog.send_part(peer, now)
                if not peer.standing.backlog:
                    self.refresh(reported)

    def catch_up(self, reported: Mapping[int, int], now: float) -> None:
        """Gives the followers that are behind a short spell of reading, and joins those that are level."""
        deadline = time.monotonic() + CATCH_UP_SECONDS
        level: dict[int, Follower] = {}
        behind = []
        for follower in self._followers:
            for row in follower.missed_rows(reported[follower.shard], deadline):
                self._copy(follower, row, now)
            if follower.position < reported[follower.shard]:
                behind.append(follower)
            elif level.setdefault(follower.shard, follower) is not follower:
                level[follower.shard].absorb(follower)
        self._followers, self.is_behind = [*level.values(), *behind], bool(behind)

    def take(self, peer: Peer, message: Message, now: float) -> None:
        """Refuses a business message. It is not by an ExecutionReport, which would pass for a copy."""
        if message[tags.MSG_TYPE] not in (tags.REJECT, tags.BUSINESS_REJECT):
            body = execution_reports.business_reject(
                message, codes.UNSUPPORTED_MESSAGE_TYPE, READ_ONLY, message.get(tags.CL_ORD_ID)
            )
            peer.session.answer(message, tags.BUSINESS_REJECT, body, now)

"""Lines from the exchange itself."""

import datetime
from typing import Annotated, Final

import msgspec
from msgspec import UNSET, Meta, UnsetType

from engine import commands
from engine.state.mtp_groups import Group, GroupSet
from engine.values.enums import Action, FokMtp
from engine.values.limits import MAX_QTY
from engine.values.revisions import FIRST_REVISION, REVISION
from engine.values.sessions import USUAL_CLOSE, is_valid_close
from engine.wire.lines.fields import Line, Name, given
from engine.wire.reading import read_time

SpecialSize = Annotated[int, Meta(ge=0, le=MAX_QTY)]
# The special issues as filed: the least size of a Start SNAP order, and of an auction-only order.
SPECIAL_ISSUES: Final = {"BRK-A": (100, 10), "BRK.A": (100, 10)}


class RulesLine(Line, tag="rules"):
    fok: bool | UnsetType = UNSET
    fok_mtp: FokMtp | UnsetType = UNSET
    mtp_by_size: bool | UnsetType = UNSET
    routing: bool | UnsetType = UNSET
    broker_up: bool | UnsetType = UNSET
    seed: Annotated[int, Meta(ge=-(2**63), le=2**63 - 1)] | UnsetType = UNSET
    review_seconds: Annotated[int, Meta(ge=1, le=3600)] | UnsetType = UNSET
    revision: Annotated[int, Meta(ge=FIRST_REVISION, le=REVISION)] | UnsetType = UNSET
    next_route: Annotated[int, Meta(ge=1, le=10**15)] | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        return commands.SetRules(
            at,
            given(self.fok),
            given(self.fok_mtp),
            given(self.mtp_by_size),
            given(self.routing),
            given(self.broker_up),
            given(self.seed),
            given(self.review_seconds),
            given(self.revision),
            given(self.next_route),
        )


class SecurityLine(Line, tag="security"):
    symbol: Name
    round_lot: Annotated[int, Meta(ge=1, le=MAX_QTY)] = 100
    listed: bool = False
    snap: bool = False
    snap_size: SpecialSize | UnsetType = UNSET
    aoo_size: SpecialSize | UnsetType = UNSET
    last_trading_day: datetime.date | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        snap_size, aoo_size = SPECIAL_ISSUES.get(self.symbol, (0, 0))
        return commands.DefineSecurity(
            at,
            self.symbol,
            self.round_lot,
            self.listed,
            self.snap,
            snap_size if self.snap_size is UNSET else self.snap_size,
            aoo_size if self.aoo_size is UNSET else self.aoo_size,
            None if self.last_trading_day is UNSET else self.last_trading_day.isoformat(),
        )


class GroupItem(msgspec.Struct, forbid_unknown_fields=True):
    id: Name
    action: Action
    accounts: Annotated[list[Name], Meta(min_length=1)]


class GroupsLine(Line, tag="groups"):
    day: datetime.date
    version: Annotated[int, Meta(ge=0, le=2**63 - 1)]
    groups: list[GroupItem]

    def command(self, at: int) -> commands.Command:
        groups = [Group(group.id, group.action, group.accounts) for group in self.groups]
        return commands.StageGroups(at, GroupSet(self.day.isoformat(), self.version, groups))


class DayLine(Line, tag="day"):
    date: datetime.date
    close: str | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        close = USUAL_CLOSE
        if self.close is not UNSET:
            close = read_time("close", f"{self.close}:00" if len(self.close) == len("HH:MM") else self.close)
        if not is_valid_close(close):
            raise ValueError("close must be after 08:30 and before 23:45.")
        return commands.OpenDay(at, self.date.isoformat(), close)


class HaltLine(Line, tag="halt"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.Halt(at, self.symbol)


class PauseLine(Line, tag="pause"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.Pause(at, self.symbol)


class ResumeLine(Line, tag="resume"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.Resume(at, self.symbol)


class MassCancelLine(Line, tag="mass_cancel"):
    symbol: Name | UnsetType = UNSET
    account: Name | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        return commands.MassCancel(at, given(self.symbol), given(self.account))


class BookLine(Line, tag="book"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.ShowBook(at, self.symbol)


class TickLine(Line, tag="tick"):
    def command(self, at: int) -> commands.Command:
        return commands.Tick(at)

"""Nasdaq Trader's daily symbol directories: telling which one a file is, and what has gone from it.

Each security remembers the directory that last listed it, and only that directory can find it gone.
"""

from collections.abc import Collection

from core.tables.findings import EMPTY, SKIP
from core.tables.plan import Gone, Plan, Record
from core.tables.table import Column, Table, plain, quoted
from market.models import Security
from market.services.loaders.editions import last_line

NASDAQ, OTHER = "nasdaqlisted", "otherlisted"
BOTH = (NASDAQ, OTHER)
DIRECTORY = Column("Directory", f"In an export: {NASDAQ} or {OTHER}.", required=False)
LISTING_EXCHANGE = Column("Listing Exchange", "In nasdaqtraded.txt: Q for Nasdaq.", required=False)
# A usual day takes well under 1% out of a directory.
MAX_USUAL_LOSS = 0.05
MIN_UNUSUAL_COUNT = 5


def covered_by(table: Table) -> tuple[str, ...]:
    """The directories that the file lists in full: none for a plain list, and both for nasdaqtraded.txt."""
    titles = set(map(plain, table.titles))
    if {"nasdaqtraded", "listingexchange"} <= titles:
        return BOTH
    if {"actsymbol", "exchange", "cqssymbol"} <= titles:
        return (OTHER,)
    if {"symbol", "marketcategory", "testissue"} <= titles and "listingexchange" not in titles:
        return (NASDAQ,)
    # With some columns deleted, it is known by its last line and what it calls a symbol.
    if last_line(table) and "actsymbol" in titles:
        return (OTHER,)
    of_others = {"exchange", "listingexchange", "nasdaqtraded", "cqssymbol", "nasdaqsymbol"}
    if last_line(table) and {"symbol", "securityname"} <= titles and not titles & of_others:
        return (NASDAQ,)
    return ()


def leave_out_cut_row(plan: Plan, covered: tuple[str, ...], symbol: Column, name: Column) -> set[str]:
    """Drops the row in which a directory stops, where 10 may be the start of 100. Returns whose it may be."""
    rows = plan.table.rows
    if not covered or not rows or plan.table.footer:
        return set()
    last = rows[-1]
    typed = last.values[symbol.title].upper()
    plan.warn(
        f"Row {last.number}, {quoted(typed)}, is left out, since the file may stop in the middle of it."
    )
    plan.keep_rows([row is not last for row in rows])
    if last.values[name.title] or not typed:
        return {typed}
    return {each["symbol"] for each in plan.stored[Security] if each["symbol"].startswith(typed)}


def of_each_row(plan: Plan, covered: tuple[str, ...]) -> list[str]:
    """The directory that lists each row's security. Empty where the file does not say."""
    if covered == BOTH:
        plan.leave_unused(DIRECTORY)
        return [code and (NASDAQ if code.upper() == "Q" else OTHER) for code in plan.cells(LISTING_EXCHANGE)]
    if covered:
        plan.leave_unused(DIRECTORY, LISTING_EXCHANGE)
        return [covered[0]] * len(plan.table.rows)
    plan.leave_unused(LISTING_EXCHANGE)
    named = plan.cells(DIRECTORY)
    for row, name in zip(plan.table.rows, named, strict=True) if set(named) - {"", *BOTH} else ():
        if name and name not in BOTH:
            plan.warn_of(row.number, quoted(name), "A directory that is not known here, and is not loaded")
    return [name if name in BOTH else "" for name in named]


def find_gone(plan: Plan, covered: tuple[str, ...], mentioned: Collection[str]) -> None:
    """Lists what has left the directories, and warns if the file looks incomplete."""
    if covered and not last_line(plan.table):
        plan.doubts.append(
            "The file lacks a directory's last line, “File Creation Time”, so it may have been cut short. "
            "Fetch it again."
        )
    if plan.table.faults:  # a row with a fault could count as gone
        return
    trading = [each for each in plan.stored[Security] if each["last_trading_day"] is None]
    if covered:
        _compare(plan, covered, [each for each in trading if each["directory"] in covered], mentioned)
    elif count := sum(each["symbol"] not in mentioned for each in trading):
        plan.table.notes.append(
            f"The file does not mention {count:,} of the securities that trade here. "
            "It is not a symbol directory, so none of them counts as gone."
        )


def _compare(plan: Plan, covered: tuple[str, ...], listed: list[Record], mentioned: Collection[str]) -> None:
    names = " and ".join(f"{name}.txt" for name in covered)
    plan.table.notes.append(f"The file is read as the whole of {names}.")
    plan.gone = sorted(
        Gone(each["symbol"], each["name"]) for each in listed if each["symbol"] not in mentioned
    )
    for other in set(BOTH).difference(covered) if plan.gone else ():
        plan.advice = (
            f"A security may have moved to another exchange, so load {other}.txt before you end trading."
        )
    if len(plan.gone) >= MIN_UNUSUAL_COUNT and len(plan.gone) > MAX_USUAL_LOSS * len(listed):
        plan.doubts.append(
            f"{len(plan.gone):,} of the {len(listed):,} securities from {names} are gone, far more than on a "
            "usual day. Check that the file is whole, and today's."
        )
    if plan.gone and not {SKIP, EMPTY}.isdisjoint(plan.table.choices.answers.values()):
        plan.doubts.append("Rows that you chose to leave out count as gone, though the file has them.")

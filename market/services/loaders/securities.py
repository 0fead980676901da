"""Plans a file of securities.

A load may add a security whose trading has ended. It never ends or resumes trading in a stored one.
"""

from datetime import date

from django.core.exceptions import ValidationError

from core import limits, outbox, reference_lock
from core.tables import values
from core.tables.loading import Loader
from core.tables.plan import Plan, Record, Step, blank
from core.tables.table import Column
from market.models import DirectoryEdition, Security
from market.services import push
from market.services.loaders import days, directories, editions, spelling
from market.services.securities import end_trading

# The directories' own spelling comes before those of the tape and of Nasdaq, which some files have as well.
SYMBOL = Column(
    "Symbol",
    f"{limits.SECURITY_SYMBOL_FORM}.",
    also=(
        "Ticker",
        "ACT Symbol",
        "Ticker symbol",
        "Stock symbol",
        "Security symbol",
        "Trading symbol",
        "Issue symbol",
        "CQS Symbol",
        "NASDAQ Symbol",
    ),
    is_code=True,
)
NAME = Column(
    "Name",
    f"Up to {limits.MAX_SECURITY_NAME_LENGTH} characters.",
    also=(
        "Security name",
        "Security",
        "Security description",
        "Issue name",
        "Stock name",
        "Company name",
        "Issuer name",
        "Company",
        "Issuer",
    ),
)
ROUND_LOT = Column(
    "Round lot",
    "Shares. If empty: 100, or as it is.",
    required=False,
    also=("Round lot size", "Lot size", "Board lot", "Unit of trade"),
)
LISTED = Column(
    "Listed",
    "Yes if this is its primary market. If empty: no, or as it is.",
    required=False,
    also=("Listed here",),
)
FIRST_DAY = Column(
    "First trading day", "Such as 2013-11-29. If empty: at once, or as it is.", required=False, is_date=True
)
LAST_DAY = Column("Last trading day", "Only for a security that is new here.", required=False, is_date=True)
TEST_ISSUE = Column("Test issue", "Yes leaves the row out.", required=False)
FIELDS = ("symbol", "name", "round_lot", "listed", "first_trading_day", "last_trading_day", "directory")


def _plan(plan: Plan) -> None:
    stored = {security["symbol"]: security for security in plan.stored[Security]}
    covered = directories.covered_by(plan.table)
    editions.check_age(plan, covered)
    left_out = directories.leave_out_cut_row(plan, covered, SYMBOL, NAME) | _leave_out_test_issues(plan)
    symbols = spelling.read(plan, SYMBOL)
    default, new_rows = blank(Security), {}
    for read in plan.rows(
        symbols,
        plan.texts(NAME, Security._meta.get_field("name")),
        plan.parsed(ROUND_LOT, _round_lot),
        plan.parsed(LISTED, values.yes_or_no),
        days.read(plan, FIRST_DAY, "first_trading_day", symbols, stored),
        days.read(plan, LAST_DAY, "last_trading_day", symbols, stored),
        directories.of_each_row(plan, covered),
    ):
        row, symbol, name, round_lot, listed, first_day, last_day, directory = read
        if not plan.is_first(row, SYMBOL, symbol, read[2:]):
            continue
        if symbol in stored:
            _plan_change(plan, row, stored[symbol], dict(zip(FIELDS, read[1:], strict=True)))
            continue
        security = {**default, "symbol": symbol, "name": name, "listed": bool(listed), "directory": directory}
        if round_lot:
            security["round_lot"] = round_lot
        if first_day or last_day:
            _give_days(plan, row, security, first_day or None, last_day or None)
        new_rows[symbol] = row
        plan.steps.append(Step(row, Security, symbol, None, security))
    spelling.warn_of_other_spellings(plan, stored, new_rows)
    directories.find_gone(plan, covered, left_out.union(filter(None, symbols)))


def _leave_out_test_issues(plan: Plan) -> set[str]:
    """Drops their rows, and returns their symbols."""
    flags, symbols = plan.parsed(TEST_ISSUE, values.yes_or_no), set()
    if any(flags):
        for row, is_test in zip(plan.table.rows, flags, strict=True):
            if is_test:
                symbols.add(symbol := row.values[SYMBOL.title].upper())
                plan.warn_of(
                    row.number, symbol[: limits.MAX_SYMBOL_LENGTH], "Test issues, which are left out"
                )
        plan.keep_rows([not is_test for is_test in flags])
    return symbols


def _round_lot(text: str) -> int:
    return Security._meta.get_field("round_lot").clean(values.shares(text), None)


def _give_days(plan: Plan, row: int, security: Record, first: date | None, last: date | None) -> None:
    security.update(first_trading_day=first, last_trading_day=last)
    if first and last and last < first:
        plan.fault(row, LAST_DAY, "It is before the first trading day.")
    elif last:
        plan.warn_of(
            row,
            f"{security['symbol']} on {last}",
            "Added with a last trading day, after which they do not trade",
        )


def _plan_change(plan: Plan, row: int, stored: Record, given: Record) -> None:
    symbol, last, stored_last = stored["symbol"], given.pop("last_trading_day"), stored["last_trading_day"]
    if last and last != stored_last:
        plan.warn_of(
            row,
            f"{symbol} on {last}",
            "Last trading days that are not loaded, as a load never ends trading. "
            "Set each on its security's page",
        )
    elif stored_last and not last:
        plan.warn_of(
            row,
            f"{symbol} on {stored_last}",
            "In the file, but trading here ends or has ended. "
            "To list one again, clear its last trading day on its page",
        )
    if given["first_trading_day"] not in ("", stored["first_trading_day"]):
        try:
            Security(**stored | {"first_trading_day": given["first_trading_day"]}).clean()
        except ValidationError as error:
            plan.fault(row, FIRST_DAY, error.messages[0])
    plan.change(row, Security, symbol, stored, given)


SECURITIES = Loader(
    [SYMBOL, NAME, ROUND_LOT, LISTED],
    _plan,
    {Security: FIELDS, DirectoryEdition: ("directory", "created_at")},
    lambda: outbox.put(push.SECURITIES_CHANGED),
    other_columns=[FIRST_DAY, LAST_DAY, TEST_ISSUE, directories.DIRECTORY, directories.LISTING_EXCHANGE],
    end_trading=end_trading,
    questions=[
        (spelling.MIXED_CASE, spelling.MIXED_CASE_OPTIONS, "symbols such as BCpC"),
        (editions.OLDER, editions.OLDER_OPTIONS, "a symbol directory older than one that was loaded"),
    ],
    effect_of_adding="New securities trade within seconds, or from their first trading day.",
)
reference_lock.guard(*SECURITIES.uses)

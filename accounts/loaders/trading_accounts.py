"""Trading accounts, from a list of one's own or an export.

A load may add an account that is closed. It never closes a stored one, since that needs a reason, cancels
orders and changes MTP groups.
"""

from accounts import firm_names
from accounts.loaders import firms, participants
from accounts.models import Firm, Permit, TradingAccount
from core import clock, limits
from core.tables import values
from core.tables.loading import Loader
from core.tables.plan import Plan, Record, Step, blank
from core.tables.table import Column, plain, quoted

ACCOUNT = Column(
    "Account",
    f"Its symbol: {limits.ACCOUNT_SYMBOL_FORM}.",
    also=(
        *("Symbol", "Account symbol", "Trading account", "Trading account symbol", "Account code"),
        *(
            "Account ID",
            "Account no",
            "Account number",
            "Acct",
            "Acct symbol",
            "Acct code",
            "Acct ID",
            "Acct no",
            "Acct number",
        ),
    ),
    is_code=True,
    is_member=True,
)
PERMIT = Column("Permit", firms.PERMIT.meaning, also=firms.PERMIT_TITLES, is_code=True, is_label=True)
DESCRIPTION = Column(
    "Description",
    f"Up to {limits.MAX_DESCRIPTION_LENGTH} characters. An empty cell keeps the present one.",
    required=False,
    also=("Account description", "Acct description", "Desc"),
)
# Not Company or Name, which beside an account may be its customer's.
HOLDER = Column(
    "Firm",
    "If given, it must be the permit's holder.",
    required=False,
    also=("Firm name", "Permit holder", "Member firm", "Participant firm"),
)
STATUS = Column("Status", "Open, suspended or closed.", required=False, also=("Account status",))
CLOSED = Column("Closed", "Yes or a time, if it is.", required=False, also=("Closed at",), is_date=True)
CHX_ONLY = Column(
    "CHX Only by default",
    "Yes or no. If empty: no, or as it is.",
    required=False,
    also=("Limit orders default to CHX Only",),
)
STATUSES = ("", "open", "active", "suspended", "closed")


def _plan(plan: Plan) -> None:
    holders = {firm["id"]: firm for firm in plan.stored[Firm]}
    permits = {permit["number"]: permit for permit in plan.stored[Permit]}
    numbers = {permit["id"]: number for number, permit in permits.items()}
    accounts = {account["symbol"]: account for account in plan.stored[TradingAccount]}
    field, new, now = TradingAccount._meta.get_field, blank(TradingAccount), clock.now()
    for read in plan.rows(
        plan.texts(ACCOUNT, field("symbol")),
        plan.texts(PERMIT, Permit._meta.get_field("number")),
        plan.texts(DESCRIPTION, field("description")),
        plan.parsed(HOLDER, firm_names.folded),
        plan.parsed(CHX_ONLY, values.yes_or_no),
        plan.parsed(STATUS, plain),
        plan.parsed(CLOSED, values.moment_or_flag),
    ):
        row, symbol, number, description, holder, chx_only, status, closed = read
        if not plan.is_first(row, ACCOUNT, symbol, read[2:]):
            continue
        permit, account = permits.get(number), accounts.get(symbol)
        if permit is None:
            plan.fault(row, PERMIT, f"There is no permit {number}. Load its firm first.")
            continue
        firm, closed = holders[permit["firm_id"]], closed or status == "closed"
        if holder and holder != firm_names.folded(firm["name"]):
            plan.fault(
                row, HOLDER, f"Permit {number} belongs to {firm['name']}. {participants.HOW_TO_RENAME}"
            )
        elif account is None:
            account = {**new, "permit_id": permit["id"], "symbol": symbol, "description": description}
            if chx_only:
                account["chx_only_default"] = True
            if closed:
                account["closed_at"] = now if closed is True else closed
                plan.warn_of(row, symbol, "Accounts that are added as closed, and can never be opened")
            plan.steps.append(Step(row, TradingAccount, symbol, None, account, firm, f"permit: {number}"))
        elif account["permit_id"] != permit["id"]:
            plan.fault(
                row, ACCOUNT, f"{symbol} is already an account of permit {numbers[account['permit_id']]}."
            )
        else:
            given = {"description": description, "chx_only_default": chx_only}
            plan.change(row, TradingAccount, symbol, account, given, firm)
            _compare_closing(plan, row, account, is_closed=bool(closed))
        if status and not closed:
            _compare_status(plan, row, symbol, status, permit)


def _compare_closing(plan: Plan, row: int, account: Record, *, is_closed: bool) -> None:
    if is_closed and not account["closed_at"]:
        plan.warn_of(
            row,
            account["symbol"],
            "Closed in the file, but open here. A load closes no account, so these stay open",
        )
    elif account["closed_at"] and not is_closed:
        plan.warn_of(row, account["symbol"], "Closed here, but not in the file. These stay closed")


def _compare_status(plan: Plan, row: int, symbol: str, status: str, permit: Record) -> None:
    """An account is suspended with its permit, which a list of accounts cannot change."""
    if status not in STATUSES:
        plan.warn_of(
            row, f"{symbol} is {quoted(status)}", "A status that is not known here, and is not loaded"
        )
    elif status == "suspended" and not permit["suspended_at"]:
        plan.warn_of(
            row, symbol, "Suspended in the file, but these can trade until their permit is suspended here"
        )
    elif status != "suspended" and permit["suspended_at"]:
        plan.warn_of(
            row, symbol, "Open in the file, but these cannot trade while their permit is suspended here"
        )


ACCOUNTS = Loader(
    [ACCOUNT, PERMIT, DESCRIPTION, HOLDER],
    _plan,
    {
        Firm: ["name"],
        Permit: ["number", "firm_id", "suspended_at"],
        TradingAccount: ["symbol", "permit_id", "description", "chx_only_default", "closed_at"],
    },
    other_columns=[STATUS, CLOSED, CHX_ONLY],
)

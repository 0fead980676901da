"""Firms and trading accounts from a spreadsheet. Nothing is ever removed, or moved to another owner."""

from django.db.models import Model

from accounts.models import Firm, Permit, TradingAccount
from core import limits, reference_lock
from core.tables.loading import Loader, Plan
from core.tables.table import Column, plain

FIRM = Column(
    "Firm", "The firm's name. Repeat it for each of its permits.", also=("Firm name", "Name", "Participant")
)
PERMIT = Column(
    "Permit",
    "A trading permit's number.",
    also=("Trading permit", "Permit number", "Permit no"),
    is_code=True,
)
ACCOUNT = Column(
    "Account",
    f"Its symbol: {limits.ACCOUNT_SYMBOL_FORM}.",
    also=("Symbol", "Account symbol", "Trading account"),
    is_code=True,
)
DESCRIPTION = Column(
    "Description",
    f"Up to {limits.MAX_DESCRIPTION_LENGTH} characters. An empty cell keeps the present one.",
    required=False,
)
HOLDER = Column("Firm", "If given, it must be the permit's holder.", required=False, also=("Firm name",))
# A sum of permit numbers is a well-formed permit number, and a firm cannot be removed.
TOTALS = ("total", "totals", "grandtotal", "sum")


def _plan_firms(plan: Plan) -> None:
    firms = {firm.name.casefold(): firm for firm in Firm.objects.all()}
    permits = {permit.number: permit for permit in Permit.objects.select_related("firm")}
    for row in plan.rows():
        name, number = plan.value(row, FIRM, Firm, "name"), plan.value(row, PERMIT, Permit, "number")
        if name is None or number is None or not plan.is_first(row, PERMIT, number):
            continue
        if name.casefold() not in firms:
            if plain(name) in TOTALS and row is plan.table.rows[-1] and len(plan.table.rows) > 1:
                plan.table.fault(
                    row, FIRM, "This looks like a row of totals. Remove it, or if it is a firm, move it up."
                )
            firms[name.casefold()] = Firm()
            plan.put(row, firms[name.casefold()], name=name)
        firm, permit = firms[name.casefold()], permits.get(number)
        if permit is None:
            plan.put(row, Permit(), number=number, firm=firm)
        elif permit.firm_id != firm.pk:
            plan.table.fault(row, PERMIT, f"Permit {number} belongs to {permit.firm}.")


def _plan_accounts(plan: Plan) -> None:
    permits = {permit.number: permit for permit in Permit.objects.select_related("firm")}
    accounts = {account.symbol: account for account in TradingAccount.objects.select_related("permit")}
    for row in plan.rows():
        symbol = plan.value(row, ACCOUNT, TradingAccount, "symbol")
        number = plan.value(row, PERMIT, Permit, "number")
        description = plan.value(row, DESCRIPTION, TradingAccount, "description")
        if None in (symbol, number, description) or not plan.is_first(row, ACCOUNT, symbol):
            continue
        permit, account, holder = permits.get(number), accounts.get(symbol), row.values[HOLDER.title]
        if permit is None:
            plan.table.fault(row, PERMIT, f"There is no permit {number}. Load its firm first.")
        elif holder and holder.casefold() != permit.firm.name.casefold():
            plan.table.fault(row, HOLDER, f"Permit {number} belongs to {permit.firm}.")
        elif account is None:
            plan.put(row, TradingAccount(), symbol=symbol, permit=permit, description=description)
        elif account.permit_id != permit.pk:
            plan.table.fault(row, ACCOUNT, f"{symbol} is already an account of permit {account.permit}.")
        else:
            plan.put(row, account, description=description or account.description)


_OWNERS: dict[type[Model], list[str]] = {Firm: ["name"], Permit: ["number", "firm_id"]}
FIRMS = Loader([FIRM, PERMIT], _plan_firms, _OWNERS)
ACCOUNTS = Loader(
    [ACCOUNT, PERMIT, DESCRIPTION, HOLDER],
    _plan_accounts,
    _OWNERS | {TradingAccount: ["symbol", "permit_id", "description"]},
)
reference_lock.guard(*FIRMS.uses, *ACCOUNTS.uses)

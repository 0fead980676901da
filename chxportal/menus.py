"""The sections and links in the header, and who is offered each. It is the views that refuse access."""

from collections.abc import Callable
from typing import NamedTuple

from accounts.actors import Actor
from accounts.selectors import unread_count
from bulletins import selectors as bulletins
from chxportal import waiting
from surveillance import selectors as surveillance
from webhooks import selectors as webhooks


class Link(NamedTuple):
    label: str
    view_name: str
    is_for: Callable[[Actor], bool] = lambda actor: True
    # Counts the things that wait for the user there.
    counter: Callable[[Actor], int] | None = None
    # Whether the link is left out while nothing waits.
    only_while_waiting: bool = False
    # Other pages that belong under this link, although their addresses do not begin with its own.
    also: tuple[str, ...] = ()
    # The kind of spreadsheet whose loading page belongs under it.
    loads: str = ""


# The links of each section, by its label. A section opens at its first link.
Menu = dict[str, list[Link]]

MTP = [
    Link("Groups", "mtp:groups"),
    Link("Coverage", "mtp:coverage"),
    Link("Look up", "mtp:lookup"),
    Link("MTP check", "market:mtp_check"),
]
ACCOUNTS = Link(
    "Accounts",
    "accounts:trading_accounts",
    also=("accounts:order_limits", "accounts:permits", "accounts:account_requests", "accounts:sublevels"),
    loads="accounts",
)
USERS = Link("Users", "accounts:users", also=("accounts:invitations",))
SYSTEMS = [
    Link("FIX connections", "gateway:connections"),
    Link("Events", "feed:events"),
    Link("Webhooks", "webhooks:list", webhooks.may_read),
]
KILL_SWITCH = Link("Kill switch", "market:kill_switch", counter=waiting.kill_switches)
TRADING = [
    Link("Orders", "market:orders"),
    Link("Executions", "market:executions"),
    Link("Routing", "market:routing"),
    KILL_SWITCH,
]
SELF_TRADES = [
    Link("Self-trades", "surveillance:self_trades"),
    Link("Prevented matches", "surveillance:prevented"),
]
REVIEWS = Link("Monthly reviews", "surveillance:reviews")
AUDIT = Link("Audit trail", "accounts:audit")
BULLETINS = Link("Bulletins", "bulletins:list")
CALENDAR = Link("Calendar", "market:calendar")

FOR_VISITORS: Menu = {"Bulletins": [BULLETINS], "Calendar": [CALENDAR]}
FOR_FIRMS: Menu = {
    "Home": [Link("Overview", "mtp:home"), Link("Messages", "accounts:notices", counter=unread_count)],
    "MTP": [Link("Requests", "mtp:requests", counter=waiting.requests_to_sign), *MTP],
    "Compliance": [*SELF_TRADES, REVIEWS._replace(counter=surveillance.waiting_count), AUDIT],
    "Trading": [
        Link("Order ticket", "market:ticket", lambda actor: actor.may_trade),
        Link("Market", "market:market"),
        *TRADING,
    ],
    "Your firm": [
        Link("Firm details", "accounts:own_firm", also=("accounts:firms",)),
        ACCOUNTS,
        USERS,
        *SYSTEMS,
    ],
    "Bulletins": [BULLETINS, CALENDAR],
}
FOR_STAFF: Menu = {
    "Operations": [
        Link("Console", "market:console"),
        Link("Securities", "market:securities", loads="securities"),
        Link("Order options", "market:rules", lambda actor: actor.is_operations),
        CALENDAR,
        Link("Outbox", "accounts:outbox"),
        Link("Database admin", "admin:index"),
    ],
    "MTP": [
        Link("Approval queue", "mtp:queue", counter=waiting.requests_to_decide),
        Link("Requests", "mtp:requests"),
        *MTP,
    ],
    "Firms": [
        Link("Firms", "accounts:firms", loads="firms"),
        ACCOUNTS,
        Link(
            "Account requests",
            "accounts:account_requests",
            counter=waiting.account_requests,
            only_while_waiting=True,
        ),
        USERS,
        Link(
            "Users to confirm",
            "accounts:unconfirmed",
            counter=waiting.users_to_confirm,
            only_while_waiting=True,
        ),
        *SYSTEMS,
    ],
    "Trading": [
        *TRADING,
        Link(
            "Error positions",
            "market:error_positions",
            counter=waiting.error_positions,
            only_while_waiting=True,
        ),
    ],
    "Compliance": [
        Link("Alerts", "surveillance:alerts", lambda actor: actor.is_regulation, surveillance.waiting_count),
        Link("Related trades", "surveillance:trades", lambda actor: actor.is_regulation),
        *SELF_TRADES,
        REVIEWS,
        AUDIT,
    ],
    "Bulletins": [BULLETINS, Link("Drafts", "bulletins:drafts", counter=bulletins.waiting_count)],
}

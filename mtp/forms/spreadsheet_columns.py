"""The columns of a spreadsheet that fills in an enable request."""

from core.tables.table import Column

GROUP = Column(
    "Group",
    "Any label; rows with the same one form a group. An empty cell continues the group above.",
    also=(
        "Trading group",
        "MTP group",
        "Trading account group",
        "Group name",
        "Group number",
        "MTP trading group",
        "MTP trading account group",
        "MTP account group",
        "Account group",
        "Group label",
        "Group ID",
        "Group no",
        "Grp",
    ),
    is_label=True,
)
ACCOUNT = Column(
    "Account",
    "An account's symbol, or several. More may follow in the next columns.",
    also=(
        "Symbol",
        "Accounts",
        "Account symbol",
        "Trading account",
        "Trading account symbol",
        "MTP trading account",
        "Account ID",
        "Account code",
        "Account number",
        "Account no",
        "Acct",
    ),
    is_code=True,
    is_member=True,
    holds_several=True,
)
ACTION = Column(
    "Default action",
    "N, O or B, or Cancel Incoming, Cancel Resting or Cancel Both. Once for each group is enough.",
    also=("Action", "MTP action", "Default MTP action", "Default", "MTP default action"),
)
EXISTING = Column(
    "Existing group",
    "To change one of your groups, its number. List its whole new membership.",
    required=False,
    also=("Existing group number", "Existing group ID"),
)
COLUMNS = [GROUP, ACCOUNT, ACTION, EXISTING]

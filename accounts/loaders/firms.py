"""Firms and their permits, from a list of one's own, an export, or Nasdaq's list of market participants.

A load may add a permit that is suspended. It never suspends or reinstates a stored one, since that needs a
reason, cancels orders and tells the firm.
"""

from datetime import datetime

from accounts import firm_names
from accounts.firm_overview import Standing
from accounts.loaders import participants, permit_numbers
from accounts.models import Firm, Permit
from core import clock, limits
from core.tables import values
from core.tables.loading import Loader
from core.tables.plan import Plan, Record, Step, blank
from core.tables.table import Column, plain, quoted

FIRM_TITLES = (
    *("Firm name", "Participant", "Participant name", "Participant firm", "Member firm", "Member name"),
    *("Company name", "Legal name"),
)
PERMIT_TITLES = (
    *("Trading permit", "Permit number", "Permit no", "Permit num", "Permit nr", "Permit ID"),
    *("Trading permit number", "Trading permit no", "MPID"),
)
# Company and Member come last, as beside a name they may hold a code or a yes.
FIRM = Column(
    "Firm",
    f"The firm's name, of up to {limits.MAX_NAME_LENGTH} characters. Repeat it for each of its permits.",
    also=("Firm name", "Participant", "Name", *FIRM_TITLES[2:], "Broker-dealer", "Company", "Member"),
    is_label=True,
)
PERMIT = Column(
    "Permit",
    "A trading permit's number.",
    also=(*PERMIT_TITLES, "Permits", "Number"),
    is_code=True,
    is_member=True,
)
SUSPENDED = Column(
    "Suspended", "Yes or a time, if the permit is.", required=False, also=("Suspended at",), is_date=True
)
SUSPENDED_PERMITS = Column(
    "Suspended permits", "Those of the row's permits that are.", required=False, is_code=True
)
STATUS = Column("Status", "Suspended, if all the row's permits are.", required=False, also=("Permit status",))
# By the firm's field.
CONTACT = {
    "contact_name": Column("Contact", "Whom to call.", required=False, also=("Contact name",)),
    "contact_phone": Column("Telephone", "The contact's.", required=False, also=("Contact telephone",)),
    "contact_email": Column("E-mail", "The contact's.", required=False, also=("Contact e-mail address",)),
}
# The others follow from a firm's users and accounts, so there is nothing in them to load.
STATUSES = {"", *(plain(label) for label in Standing.labels), "open"}


def _plan(plan: Plan) -> None:
    # Only our exports have all three. Elsewhere a telephone may be any desk's, as in Nasdaq's list.
    is_export = all(map(plan.title_of, CONTACT.values()))
    if not is_export:
        plan.leave_unused(*CONTACT.values())
    if plan.title_of(PERMIT) == "number" and not plan.title_of(SUSPENDED):
        plan.warn(
            "The column “Number” is read as the permits' numbers. Check that it does not count the rows."
        )
    if plan.title_of(PERMIT) == "mpid":
        participants.compare(plan, FIRM, PERMIT)
    names = plan.texts(FIRM, Firm._meta.get_field("name"))
    contacts = _contacts(plan) if is_export else [()] * len(names)
    planner = _Planner(plan)
    for row, name, numbers, contact, suspended, listed, status in plan.rows(
        names,
        permit_numbers.read(plan, PERMIT, is_export=is_export),
        contacts,
        plan.parsed(SUSPENDED, values.moment_or_flag),
        plan.parsed(SUSPENDED_PERMITS, lambda text: permit_numbers.split(text.upper())),
        plan.parsed(STATUS, plain),
    ):
        firm = planner.firm(row, name, numbers, contact)
        if status not in STATUSES:
            plan.warn_of(
                row, f"{name} is {quoted(status)}", "A status that is not known here, and is not loaded"
            )
        if listed and (others := [number for number in listed if number not in numbers]):
            plan.warn_of(
                row, quoted(" ".join(others)), "Given as suspended, but not the row's permits, so not used"
            )
        for number in numbers:
            if status == "suspended" or (listed and number in listed):
                planner.permit(row, firm, number, suspended or True)
            else:
                planner.permit(row, firm, number, suspended)
    planner.warn_of_near_duplicates()


def _contacts(plan: Plan) -> list[tuple[str, ...]]:
    """A contact is not what the file is loaded for, so a wrong one refuses nothing."""
    heading = "Contact details that are not valid, and are not loaded"
    columns = [
        plan.texts(column, Firm._meta.get_field(field), or_warn=heading) for field, column in CONTACT.items()
    ]
    return list(zip(*columns, strict=True))


class _Planner:
    """The firms and permits that are stored or planned so far."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._by_id = {firm["id"]: firm for firm in plan.stored[Firm]}
        self._by_name = {firm["name"]: firm for firm in plan.stored[Firm]}
        self._by_folded = {firm_names.folded(name): firm for name, firm in self._by_name.items()}
        self._permits = {permit["number"]: permit for permit in plan.stored[Permit]}
        self._new_rows: dict[str, int] = {}  # by folded name
        self._contacts: dict[str, tuple[int, tuple[str, ...]]] = {}
        self._blank_firm, self._blank_permit = blank(Firm), blank(Permit)
        # With such a column, an empty cell says that the permit is not suspended.
        self._tells_suspension = any(map(plan.title_of, (SUSPENDED, SUSPENDED_PERMITS, STATUS)))
        self._now = clock.now()

    def firm(self, row: int, name: str, numbers: list[str], contact: tuple[str, ...]) -> Record:
        """The firm of this name, which is planned if it is new."""
        firm = self._by_name.get(name)
        if firm is None:
            key = firm_names.folded(name)
            firm = self._by_folded.get(key)
            if firm is None:
                firm = self._by_folded[key] = {**self._blank_firm, "name": name}
                self._new_rows[key] = row
                self._plan.steps.append(Step(row, Firm, name, None, firm, firm))
            self._by_name[name] = firm
        if not numbers:
            self._plan.is_first(row, FIRM, f"“{firm['name']}”", contact)
        if any(contact):
            self._set_contact(row, firm, contact)
        return firm

    def _set_contact(self, row: int, firm: Record, contact: tuple[str, ...]) -> None:
        first_row, first = self._contacts.setdefault(firm["name"], (row, contact))
        given = dict(zip(CONTACT, contact, strict=True))
        if first != contact:
            self._plan.warn_of(
                row,
                f"{firm['name']} has another in row {first_row}",
                "Contacts that are not loaded, since a firm has only one",
            )
        elif firm["id"] is None:
            firm.update(given)
        elif first_row == row:
            self._plan.change(row, Firm, firm["name"], firm, given, firm)

    def permit(self, row: int, firm: Record, number: str, suspended: datetime | bool | str) -> None:
        plan, name = self._plan, firm["name"]
        if not plan.is_first(row, PERMIT, number, (name, bool(suspended))):
            return
        stored = self._permits.get(number)
        if stored is None:
            permit = {**self._blank_permit, "number": number}
            if suspended:
                permit["suspended_at"] = self._now if suspended is True else suspended
                plan.warn_of(row, number, "Permits that are added as suspended")
            plan.steps.append(Step(row, Permit, number, None, permit, firm, f"firm: {name}"))
        elif stored["firm_id"] != firm["id"]:
            holder = self._by_id[stored["firm_id"]]["name"]
            plan.fault(row, PERMIT, f"Permit {number} belongs to {holder}. {participants.HOW_TO_RENAME}")
        elif suspended and not stored["suspended_at"]:
            plan.warn_of(
                row,
                number,
                "Suspended in the file, but not here. A load suspends no permit, so these stay active",
            )
        elif stored["suspended_at"] and not suspended and self._tells_suspension:
            plan.warn_of(
                row,
                number,
                "Suspended here, but not in the file. A load reinstates no permit, so these stay suspended",
            )

    def warn_of_near_duplicates(self) -> None:
        """Warns of each new firm whose name is like a stored one's, or an earlier row's."""
        if not self._new_rows:
            return
        names, first_like = list(self._by_folded), dict[str, str]()
        for name, likeness in zip(names, firm_names.likenesses(names), strict=True):
            other = first_like.setdefault(likeness, name)
            if other is not name and name in self._new_rows:
                where = f"in row {self._new_rows[other]}" if other in self._new_rows else "already here"
                self._plan.warn_of(
                    self._new_rows[name],
                    f"“{self._by_folded[name]['name']}” is like “{self._by_folded[other]['name']}” {where}",
                    "Possible duplicates. Each is added as a firm of its own, and a firm cannot be removed",
                )


FIRMS = Loader(
    [FIRM, PERMIT],
    _plan,
    {Firm: ["name", *CONTACT], Permit: ["number", "firm_id", "suspended_at"]},
    other_columns=[SUSPENDED, SUSPENDED_PERMITS, STATUS, *CONTACT.values()],
    questions=[
        (participants.RENAMED, participants.RENAMED_OPTIONS, "MPIDs whose firm has another name here")
    ],
)

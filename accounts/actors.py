"""Who is acting, and what their role and their token's scopes allow."""

from dataclasses import dataclass

from accounts.models import Appointment, Firm, FirmRole, Scope, StaffRole, User
from core.errors import Forbidden


@dataclass(frozen=True)
class Actor:
    """A user in one capacity: for one firm, or as staff. Every service and selector takes one."""

    user: User | None
    role: str
    firm: Firm | None = None
    # A token can do less than its role. A browser has every scope.
    scopes: frozenset[str] = frozenset(Scope.values)

    @property
    def user_id(self) -> int | None:
        return self.user.pk if self.user else None

    @property
    def firm_id(self) -> int | None:
        return self.firm.pk if self.firm else None

    @property
    def capacity(self) -> str:
        return self.firm.name if self.firm else StaffRole(self.role).label

    @property
    def name(self) -> str:
        return f"{self.user.username} ({self.capacity})" if self.user else "the system"

    @property
    def is_staff(self) -> bool:
        return self.firm is None

    @property
    def is_operations(self) -> bool:
        return self.role == StaffRole.OPERATIONS

    @property
    def is_regulation(self) -> bool:
        return self.role == StaffRole.REGULATION

    @property
    def is_principal(self) -> bool:
        return self.role == FirmRole.PRINCIPAL

    @property
    def may_trade(self) -> bool:
        return self.role in (FirmRole.TRADER, FirmRole.PRINCIPAL)

    @property
    def useful_scopes(self) -> list[str]:
        """The scopes that this role can use, and so may give a token."""
        allowed = {
            Scope.READ: True,
            Scope.TRADE: self.may_trade,
            Scope.FILE: self.is_principal,
            Scope.OPERATE: self.is_operations,
        }
        return [scope.value for scope, may in allowed.items() if may]

    def require_scope(self, scope: Scope) -> None:
        if scope not in self.scopes:
            raise Forbidden(f"This token does not have the scope {scope.value}.")

    def require_staff(self) -> None:
        if not self.is_staff:
            raise Forbidden("This is for exchange staff.")

    def require_operations(self) -> None:
        if not self.is_operations:
            raise Forbidden("Only Trading Operations may do this.")
        self.require_scope(Scope.OPERATE)

    def require_regulation(self) -> None:
        if not self.is_regulation:
            raise Forbidden("This is for Market Regulation.")

    def require_firm(self) -> Firm:
        return self._firm_if(True, "This is for a participant firm's users.")

    def require_trader(self) -> Firm:
        firm = self._firm_if(self.may_trade, "Only a firm's traders and authorized principals may do this.")
        self.require_scope(Scope.TRADE)
        return firm

    def require_principal(self) -> Firm:
        firm = self._firm_if(self.is_principal, "Only an authorized principal of the firm may do this.")
        self.require_scope(Scope.FILE)
        return firm

    def require_principal_or_operations(self) -> None:
        if self.is_operations:
            self.require_operations()
        elif self.is_staff:
            raise Forbidden("Only Trading Operations or an authorized principal of the firm may do this.")
        else:
            self.require_principal()

    def _firm_if(self, allowed: bool, refusal: str) -> Firm:
        if self.firm is None or not allowed:
            raise Forbidden(refusal)
        return self.firm


# For what the exchange does with nobody asking: sweeps, the engine host, commands run on the server.
SYSTEM = Actor(user=None, role=StaffRole.OPERATIONS)


def capacities(user: User) -> list[Actor]:
    """Every capacity in which this user may act now, the default first."""
    if not user.is_active:
        return []
    appointments = Appointment.objects.filter(user=user).select_related("firm").order_by("firm__name")
    staff = [Actor(user, user.staff_role)] if user.staff_role else []
    return staff + [Actor(user, appointment.role, appointment.firm) for appointment in appointments]

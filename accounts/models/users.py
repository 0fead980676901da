"""Users, with their roles, invitations, sign-ins and tokens."""

from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import ASCIIUsernameValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.models.firms import Firm
from core import limits


class StaffRole(models.TextChoices):
    OPERATIONS = "operations", "Trading Operations"
    REGULATION = "regulation", "Market Regulation"


class FirmRole(models.TextChoices):
    """A user's role at a firm. Each may do all that the one before it may."""

    VIEWER = "viewer", "Viewer"
    TRADER = "trader", "Trader"
    PRINCIPAL = "principal", "Authorized principal"


class User(AbstractBaseUser):
    """A person who signs in: staff of the exchange, the holder of roles at firms, or both."""

    username = models.CharField(
        max_length=limits.MAX_USERNAME_LENGTH, unique=True, validators=[ASCIIUsernameValidator()]
    )
    name = models.CharField(max_length=limits.MAX_NAME_LENGTH, blank=True)
    email = models.EmailField(blank=True)
    is_active = models.BooleanField("active", default=True)
    staff_role = models.CharField(
        max_length=12, choices=StaffRole, blank=True, help_text="Leave empty for a participant's user."
    )
    sign_in_epoch = models.PositiveIntegerField(
        default=0, editable=False, help_text="Raised to end all sign-ins."
    )

    objects = BaseUserManager()
    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_unique_in_any_case",
                violation_error_message="Another user has this username.",
            ),
            models.UniqueConstraint(
                Lower("email"),
                condition=~models.Q(email=""),
                name="email_unique_in_any_case",
                violation_error_message="Another user has this e-mail address.",
            ),
        ]

    def clean(self) -> None:
        super().clean()
        self.email = self.email.lower()  # a password reset looks for it in lower case

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        value = f"{self.password} {self.sign_in_epoch}"
        return salted_hmac("accounts.User", value, secret=secret, algorithm="sha256").hexdigest()

    @property
    def is_operator(self) -> bool:
        return self.is_active and self.staff_role == StaffRole.OPERATIONS

    @property
    def firm_ids(self) -> list[int]:
        """The firms whose audit trails show what happens to this user."""
        return list(self.appointments.values_list("firm", flat=True))

    # The Django admin asks these. Roles answer them, so there are no permission tables to keep in step.
    @property
    def is_staff(self) -> bool:
        return self.is_active and bool(self.staff_role)

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff

    def has_perm(self, permission: str, obj: Any = None) -> bool:
        return self.is_staff and (self.staff_role == StaffRole.OPERATIONS or ".view_" in permission)


class Appointment(models.Model):
    """A user's role at one firm."""

    user = models.ForeignKey(User, models.PROTECT, related_name="appointments")
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="appointments")
    role = models.CharField(max_length=12, choices=FirmRole)

    class Meta:
        verbose_name = "firm role"
        constraints = [models.UniqueConstraint(fields=["user", "firm"], name="one_role_at_a_firm")]

    def __str__(self) -> str:
        return f"{self.user} at {self.firm}"


class Invitation(models.Model):
    """An invitation to a role at a firm, or with no firm to a staff role. Its times are real time."""

    email = models.EmailField()
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, blank=True, related_name="+")
    role = models.CharField(max_length=12, choices=[*FirmRole.choices, *StaffRole.choices])
    digest = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    operator_ids = models.JSONField(
        default=list, blank=True, help_text="The operators to whom it is put down: see AccessChange."
    )
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.email} to {self.firm or 'the exchange'}"


class FirmDraft(models.Model):
    """An operator's answers so far in onboarding a firm. Its time is real time."""

    key = models.CharField(max_length=32, unique=True)
    operator = models.ForeignKey(User, models.PROTECT, related_name="+")
    answers = models.JSONField(default=dict, help_text="By step: what was typed, URL-encoded.")
    saved_at = models.DateTimeField(default=timezone.now)
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+", help_text="Once it is made.")

    class Meta:
        ordering = ["-saved_at"]


class AccessChange(models.Model):
    """An operator's step that could let them act as a user. accounts.confirmations says what follows."""

    class Kind(models.TextChoices):
        SET_UP = "set_up", "set up"
        MADE_PRINCIPAL = "made_principal", "made a principal"
        MADE_OPERATOR = "made_operator", "made an operator"
        REACTIVATED = "reactivated", "reactivated"
        EMAIL = "email", "e-mail address changed"
        PASSWORD = "password", "password reset"
        SECOND_FACTOR = "second_factor", "two-factor sign-in removed"
        OPERATOR_REMOVED = "operator_removed", "removed from Trading Operations"

    user = models.ForeignKey(User, models.PROTECT, related_name="access_changes")
    kind = models.CharField(max_length=16, choices=Kind)
    operator = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    confirmed_at = models.DateTimeField(null=True)
    confirmed_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="None for the server's command."
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["user", "kind", "operator"],
                condition=models.Q(confirmed_at=None),
                name="access_change_open_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} by {self.operator}"


class SignIn(models.Model):
    """A sign-in, or a run of like failures from one address. Its times are real time."""

    class Outcome(models.TextChoices):
        SIGNED_IN = "signed_in", "Signed in"
        REAUTHENTICATED = "reauthenticated", "Confirmed a sign-in"
        WRONG_PASSWORD = "wrong_password", "Wrong password"
        WRONG_CODE = "wrong_code", "Wrong code"
        LOCKED = "locked", "Too many tries"
        INACTIVE = "inactive", "Deactivated user"
        UNKNOWN_USER = "unknown_user", "Unknown username"

    SUCCESSES = (Outcome.SIGNED_IN, Outcome.REAUTHENTICATED)

    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    outcome = models.CharField(max_length=15, choices=Outcome)
    first_at = models.DateTimeField()
    at = models.DateTimeField(db_index=True, help_text="Of the latest attempt.")
    attempts = models.PositiveBigIntegerField(default=1)
    address = models.CharField(max_length=45)
    browser = models.CharField(max_length=200)

    class Meta:
        ordering = ["-at", "-id"]

    @property
    def succeeded(self) -> bool:
        return self.outcome in self.SUCCESSES


class Scope(models.TextChoices):
    """What an API token may be used for."""

    READ = "read", "Read: see all that the role may see"
    TRADE = "trade", "Trade: place, change and cancel orders"
    FILE = "file", "File: file, sign and withdraw requests, and manage accounts, webhooks and kill switches"
    OPERATE = "operate", "Operate: decide requests, feed market data and control trading"


class Token(models.Model):
    """An API token. It acts for one firm, or with none as its user's staff role. Its times are real time."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="tokens")
    name = models.CharField(max_length=limits.MAX_TOKEN_NAME_LENGTH)
    hint = models.CharField(max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    scopes = models.JSONField(default=list)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.hint}… of {self.user}"

    @property
    def status(self) -> str:
        return "revoked" if self.revoked_at else "expired" if self.expires_at <= timezone.now() else "active"

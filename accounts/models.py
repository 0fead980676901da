from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import ASCIIUsernameValidator
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower

ACCOUNT_SYMBOL = RegexValidator(r"^[A-Z0-9]{1,12}\Z", "Use 1 to 12 capital letters or digits.")


class Firm(models.Model):
    name = models.CharField(max_length=120, unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def firm_id(self) -> int:
        """The audit trail files any reference row under its `firm_id`."""
        return self.pk


class Permit(models.Model):
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="permits")
    number = models.CharField(
        max_length=20,
        unique=True,
        validators=[RegexValidator(r"^[A-Z0-9-]+\Z", "Use capital letters, digits and hyphens.")],
    )

    class Meta:
        ordering = ["number"]
        verbose_name = "trading permit"

    def __str__(self) -> str:
        return self.number


class TradingAccount(models.Model):
    permit = models.ForeignKey(Permit, models.PROTECT, related_name="accounts")
    symbol = models.CharField(max_length=12, unique=True, validators=[ACCOUNT_SYMBOL])
    description = models.CharField(max_length=120, blank=True)
    chx_only_default = models.BooleanField(
        "limit orders default to CHX Only", default=False, help_text="Applies to new orders, at once."
    )

    class Meta:
        ordering = ["symbol"]

    def __str__(self) -> str:
        return self.symbol

    @property
    def firm_id(self) -> int:
        return self.permit.firm_id


class StaffRole(models.TextChoices):
    OPERATIONS = "operations", "Trading Operations"
    REGULATION = "regulation", "Market Regulation"


class FirmRole(models.TextChoices):
    """Each may do all that the one before it may."""

    VIEWER = "viewer", "Viewer"
    TRADER = "trader", "Trader"
    PRINCIPAL = "principal", "Authorized principal"


class User(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True, validators=[ASCIIUsernameValidator()])
    name = models.CharField(max_length=120, blank=True)
    email = models.EmailField(blank=True)
    is_active = models.BooleanField("active", default=True)
    staff_role = models.CharField(
        max_length=12, choices=StaffRole, blank=True, help_text="Leave empty for a participant's user."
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
            )
        ]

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


class Token(models.Model):
    """Acts for one firm, or with no firm as its user's staff role. Its times are real time."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="tokens")
    name = models.CharField(max_length=60)
    hint = models.CharField(max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.hint}… of {self.user}"


class Notice(models.Model):
    """Something that the exchange told a firm."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="notices")
    at = models.DateTimeField()
    subject = models.CharField(max_length=200)
    body = models.TextField()
    path = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-id"]

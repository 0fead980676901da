"""Firms, with their permits and trading accounts."""

from decimal import Decimal

from django.core.validators import RegexValidator
from django.db import models

from core import limits

ACCOUNT_SYMBOL = RegexValidator(
    rf"^{limits.ACCOUNT_SYMBOL_PATTERN}\Z",
    f"Use 1 to {limits.MAX_SYMBOL_LENGTH} capital letters or digits.",
)
PERMIT_NUMBER = RegexValidator(r"^[A-Z0-9-]+\Z", "Use capital letters, digits and hyphens.")
MAX_PHONE_LENGTH = 40
PHONE = RegexValidator(
    r"^\+?[ ().-]*[0-9][0-9 ().-]*(?:(?:x|ext\.?) ?[0-9]+)?\Z",
    "Enter a telephone number, such as +1 312 555 0100 x12.",
)


class Firm(models.Model):
    """A participant of the exchange."""

    name = models.CharField(max_length=limits.MAX_NAME_LENGTH, unique=True)
    # Whom Trading Operations calls. The portal itself writes only to the firm's users.
    contact_name = models.CharField(max_length=limits.MAX_NAME_LENGTH, blank=True)
    contact_email = models.EmailField("contact e-mail address", blank=True)
    contact_phone = models.CharField(
        "contact telephone", max_length=MAX_PHONE_LENGTH, blank=True, validators=[PHONE]
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def contact_lines(self) -> list[str]:
        return [line for line in (self.contact_name, self.contact_phone, self.contact_email) if line]

    @property
    def firm_id(self) -> int:
        """Its own id, because the audit trail files any reference row under its `firm_id`."""
        return self.pk


class Permit(models.Model):
    """A firm's trading permit. While it is suspended, none of its accounts can trade."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="permits")
    number = models.CharField(
        max_length=limits.MAX_PERMIT_LENGTH,
        unique=True,
        validators=[PERMIT_NUMBER],
    )
    suspended_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ["number"]
        verbose_name = "trading permit"

    def __str__(self) -> str:
        return self.number


class TradingAccount(models.Model):
    """The account in which an order is entered. Its symbol is unique on the exchange."""

    permit = models.ForeignKey(Permit, models.PROTECT, related_name="accounts")
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, unique=True, validators=[ACCOUNT_SYMBOL])
    description = models.CharField(max_length=limits.MAX_DESCRIPTION_LENGTH, blank=True)
    chx_only_default = models.BooleanField(
        "limit orders default to CHX Only", default=False, help_text="Applies to new orders, at once."
    )
    closed_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ["symbol"]
        indexes = [models.Index(fields=["permit", "symbol"], name="accounts_of_a_permit")]

    def __str__(self) -> str:
        return self.symbol

    @property
    def firm_id(self) -> int:
        return self.permit.firm_id

    @property
    def status(self) -> str:
        return "closed" if self.closed_at else "suspended" if self.permit.suspended_at else "open"

    @property
    def max_order_qty(self) -> int | None:
        return self.limits.max_qty if hasattr(self, "limits") else None

    @property
    def max_order_value(self) -> Decimal | None:
        return self.limits.max_value if hasattr(self, "limits") else None


class OrderLimits(models.Model):
    """The largest order that an account may enter. The row stays when both limits are removed."""

    account = models.OneToOneField(TradingAccount, models.PROTECT, primary_key=True, related_name="limits")
    max_qty = models.IntegerField(null=True)
    max_cents = models.BigIntegerField(null=True, help_text="SQLite would keep a decimal as a float.")
    version = models.BigIntegerField(db_index=True, help_text="Higher for a later change, to any account.")

    @property
    def max_value(self) -> Decimal | None:
        """In dollars."""
        return None if self.max_cents is None else Decimal(self.max_cents).scaleb(-2)


class AccountRequest(models.Model):
    """A firm's request for another trading account."""

    class Status(models.TextChoices):
        PENDING = "pending"
        GRANTED = "granted"
        REFUSED = "refused"

    permit = models.ForeignKey(Permit, models.PROTECT, related_name="+")
    symbol = models.CharField(
        max_length=limits.MAX_SYMBOL_LENGTH,
        blank=True,
        validators=[ACCOUNT_SYMBOL],
        help_text="Wanted, then given.",
    )
    purpose = models.CharField(max_length=limits.MAX_DESCRIPTION_LENGTH)
    asked_at = models.DateTimeField()
    status = models.CharField(max_length=7, choices=Status, default=Status.PENDING)
    reason = models.CharField(max_length=limits.MAX_REASON_LENGTH, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"account request {self.pk}"


class SublevelNote(models.Model):
    """What a firm uses a sublevel for. The engine knows nothing of it."""

    account = models.ForeignKey(TradingAccount, models.PROTECT, related_name="+", db_index=False)
    sublevel = models.CharField(
        max_length=limits.MAX_SUBLEVEL_LENGTH,
        validators=[RegexValidator(r"^[A-Za-z0-9]+\Z", limits.SUBLEVEL_RULE)],
    )
    meaning = models.CharField(max_length=limits.MAX_SUBLEVEL_MEANING_LENGTH)

    class Meta:
        ordering = ["account__symbol", "sublevel"]
        constraints = [models.UniqueConstraint(fields=["account", "sublevel"], name="sublevel_noted_once")]

    def __str__(self) -> str:
        return f"sublevel {self.sublevel} of {self.account}"

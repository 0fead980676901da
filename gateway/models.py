"""FIX connections, and what the gateway stores so that it can carry on after a restart."""

import ipaddress
import re
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models

from accounts.models import Firm, TradingAccount
from core.wording import shortened
from mtp.validation import split_symbols

COMP_ID = RegexValidator(r"^[A-Za-z0-9._-]+\Z", "Use letters, digits, full stops, hyphens and underscores.")
MAX_ACCOUNTS = 2000
MOST_ACCOUNTS = MAX_ACCOUNTS  # the released name, kept for programs
NO_FIRM = "no_firm"
MAX_FAULTS_SHOWN = 10


def _fault_in_address(typed: str) -> str | None:
    try:
        given = ipaddress.ip_interface(typed)
    except ValueError:
        return f"“{shortened(typed, 50)}” is not an IP address, such as 192.0.2.7 or 198.51.100.0/24."
    if int(given.ip) != int(given.network.network_address):
        return (
            f"{typed} has host bits set. Write {given.ip} for one address, or {given.network} for the range."
        )
    return None


class Reset(models.TextChoices):
    ON_REQUEST = "on_request", "When the Logon has ResetSeqNumFlag"
    ALWAYS = "always", "At every logon"
    NEVER = "never", "Never"


class IsoMark(models.TextChoices):
    EXEC_INST = "exec_inst", "ExecInst f (18=f), as US brokers expect"
    TEXT = "text", "Text (58=ISO), for a broker whose dictionary lacks 18=f"
    NONE = "none", "No mark: the broker marks every route itself"


# The settings with which a firm's connection behaves as in the first release. The demo's has them.
FIRST_RELEASE_SETTINGS = dict.fromkeys(
    ("own_tags", "any_sublevel", "ignores_instructions", "joins_suffix"), True
)


class Connection(models.Model):
    """A FIX session, as Trading Operations set it up. The CompIDs are as the firm sends them."""

    firm = models.ForeignKey(Firm, models.PROTECT, null=True, blank=True, related_name="+")
    is_broker = models.BooleanField(
        "routing broker", default=False, help_text="Routed orders go out by it. It has no firm or accounts."
    )
    is_drop_copy = models.BooleanField(
        "drop copy",
        default=False,
        help_text="Read-only. It gets the reports of all its accounts' orders, however entered.",
    )
    sender = models.CharField("SenderCompID", max_length=32, validators=[COMP_ID], help_text="The firm's.")
    target = models.CharField("TargetCompID", max_length=32, validators=[COMP_ID], default="CHX")
    accounts = models.TextField(
        max_length=30_000, blank=True, help_text="The firm's account symbols that it may use."
    )
    all_accounts = models.BooleanField(
        "all the firm's accounts", default=False, help_text="Later ones too. Only for a drop copy."
    )
    digest = models.CharField(max_length=64, blank=True, editable=False)  # of the password
    addresses = models.TextField(
        "allowed addresses",
        max_length=2000,
        blank=True,
        help_text="Such as 192.0.2.7 or 198.51.100.0/24. With none, any address that has the password.",
    )
    reset = models.CharField("sequence numbers reset", max_length=10, choices=Reset, default=Reset.ON_REQUEST)
    cancel_on_disconnect = models.BooleanField(default=False)
    enabled = models.BooleanField(default=True)
    own_tags = models.BooleanField(
        "send our own tags",
        default=False,
        help_text="Reports of a slid order carry 7940 and 7941. A stock FIX 4.2 dictionary rejects them.",
    )
    any_sublevel = models.BooleanField(
        "take any sublevel",
        default=False,
        help_text="Even one that the firm has not recorded. 7928=NF is then sublevel F, not the whole firm.",
    )
    ignores_instructions = models.BooleanField(
        "ignore instructions that we cannot follow",
        default=False,
        help_text="Such as another market, one trading session or allocations. Otherwise it is rejected.",
    )
    joins_suffix = models.BooleanField(
        "join the suffix to the symbol",
        default=False,
        help_text="Reports say 55=BRK.B, even for an order that said 55=BRK and 65=B.",
    )
    iso_mark = models.CharField(
        "ISO mark on routes",
        max_length=10,
        choices=IsoMark,
        default=IsoMark.EXEC_INST,
        help_text="Only for the routing broker.",
    )

    class Meta:
        ordering = ["sender", "target"]
        verbose_name = "FIX connection"
        constraints = [
            models.UniqueConstraint(fields=["sender", "target"], name="comp_ids_once"),
            models.UniqueConstraint(
                fields=["is_broker"], condition=models.Q(is_broker=True, enabled=True), name="one_broker"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.sender} to {self.target}"

    def networks(self) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
        return [ipaddress.ip_network(each) for each in self._typed_addresses()]

    def _typed_addresses(self) -> list[str]:
        return re.findall(r"[^\s,;]+", self.addresses)

    def unique_error_message(self, model_class: Any, unique_check: Any) -> ValidationError:
        if tuple(unique_check) == ("sender", "target"):
            return ValidationError(f"There is already a connection from {self}.", code="unique_together")
        return super().unique_error_message(model_class, unique_check)

    def clean(self) -> None:
        """Tidies the addresses and accounts, and reports every fault at once."""
        errors: dict[str, list[ValidationError]] = {}
        by_kind = self._clean_broker if self.is_broker else self._clean_accounts
        for check in (self._clean_addresses, self._clean_drop_copy, by_kind):
            try:
                check()
            except ValidationError as error:
                error.update_error_dict(errors)
        if errors:
            raise ValidationError(errors)

    def _clean_addresses(self) -> None:
        if faults := list(filter(None, map(_fault_in_address, self._typed_addresses()))):
            raise ValidationError({"addresses": faults[:MAX_FAULTS_SHOWN]})
        self.addresses = " ".join(map(str, self.networks()))
        if not (self.digest or self.addresses):
            raise ValidationError({"addresses": "Give allowed addresses, a password, or both."})

    def _clean_drop_copy(self) -> None:
        if self.all_accounts and not self.is_drop_copy:
            raise ValidationError({"all_accounts": "Only a drop copy can cover all the firm's accounts."})
        if self.is_drop_copy and self.is_broker:
            raise ValidationError("The routing broker's connection cannot be a drop copy.")
        if self.is_drop_copy and self.cancel_on_disconnect:
            raise ValidationError({"cancel_on_disconnect": "A drop copy has no orders to cancel."})

    def _clean_broker(self) -> None:
        if self.firm_id or self.accounts.strip():
            raise ValidationError("The routing broker's connection has no firm and no accounts.")
        if self.enabled and Connection.objects.filter(is_broker=True, enabled=True).exclude(pk=self.pk):
            raise ValidationError(
                {"enabled": "Another routing broker is enabled. Switch that one off first."}
            )

    def _clean_accounts(self) -> None:
        if not self.firm_id:
            raise ValidationError("Choose the firm, unless this is the routing broker.", code=NO_FIRM)
        symbols = sorted({symbol.upper() for symbol in split_symbols(self.accounts)})
        if self.all_accounts and symbols:
            raise ValidationError({"accounts": "Leave this empty, or clear “All the firm's accounts”."})
        if not (self.all_accounts or 1 <= len(symbols) <= MAX_ACCOUNTS):
            or_all = ", or choose “All the firm's accounts”" if self.is_drop_copy else ""
            raise ValidationError({"accounts": f"Give from 1 to {MAX_ACCOUNTS:,} accounts{or_all}."})
        own = TradingAccount.objects.filter(permit__firm=self.firm_id, symbol__in=symbols)
        if foreign := sorted(set(symbols) - set(own.values_list("symbol", flat=True))):
            raise ValidationError({"accounts": f"The firm has no account {', '.join(foreign[:10])}."})
        self.accounts = " ".join(symbols)


# Only the gateway writes the rest.


class Standing(models.Model):
    """A connection's session state: its sequence numbers, and the requests that await an answer."""

    connection = models.OneToOneField(Connection, models.PROTECT, primary_key=True, related_name="standing")
    epoch = models.BigIntegerField(default=1, help_text="Raised at each reset of the sequence numbers.")
    next_in = models.BigIntegerField(default=1)
    next_out = models.BigIntegerField(default=1)
    delivered = models.BigIntegerField(default=0, help_text="The firm is taken to have read up to here.")
    unanswered = models.BinaryField(
        default=b"", help_text="Requests that were sent on to a host, as received."
    )
    address = models.CharField(max_length=45, blank=True, help_text="While it is logged on.")
    backlog = models.JSONField(
        default=list,
        help_text="What a drop copy is still owed from before a reset: epoch, first and last number.",
    )


class Transcript(models.Model):
    """What passed on a connection between two commits. It is both the log and the store for resends."""

    connection = models.ForeignKey(Connection, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField(help_text="Real time.")
    epoch = models.BigIntegerField()
    last_out = models.BigIntegerField(help_text="The highest number sent by then.")
    lines = models.BinaryField(help_text="MessagePack: see `Session.record`.")

    class Meta:
        indexes = [
            models.Index(fields=["connection", "id"], name="transcript_in_order"),
            models.Index(fields=["connection", "epoch", "last_out", "id"], name="transcript_by_number"),
        ]


class Answer(models.Model):
    """A report from the routing broker on routed shares.

    It is kept from its arrival, and posted to its host until the journal has it.
    """

    key = models.CharField(max_length=200, unique=True)
    shard = models.PositiveSmallIntegerField()
    entry = models.BinaryField()
    journaled = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(journaled=False), name="answers_to_post")]


class Progress(models.Model):
    """The gateway's checkpoint, in one row: who may commit, and how far each journal is reported."""

    term = models.BigIntegerField(default=0)
    shards = models.JSONField(
        default=dict, help_text="By shard: the row to rebuild from, and the last reported."
    )
    copies = models.JSONField(default=dict, help_text="By drop copy, then by shard: the last row reported.")

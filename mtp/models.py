"""Requests, their signatures, and the dated groups that they make."""

from datetime import date, datetime, timedelta
from functools import cached_property

from django.db import models
from django.db.models import F, Q

from accounts.models import Firm, Permit, TradingAccount, User
from core import calendar, limits
from mtp import changes
from mtp.changes import Change, Groups, GroupState

# The end of a row that has none. With no NULL, "in force on a day" is one range on an index.
FOREVER = date.max
MAX_ID = 2**63 - 1
LARGEST_ID = MAX_ID  # the released name, kept for programs
SOLE_OPERATOR_NOTE = "The venue had only one operator, so no second person checked who signed"


class Action(models.TextChoices):
    CANCEL_INCOMING = "N", "Cancel incoming"
    CANCEL_RESTING = "O", "Cancel resting"
    CANCEL_BOTH = "B", "Cancel both"


class Kind(models.TextChoices):
    ENABLE = "enable", "Enable"
    DISABLE = "disable", "Disable"


class Status(models.TextChoices):
    AWAITING_SIGNATURES = "awaiting_signatures", "Awaiting signatures"
    PENDING = "pending", "Pending approval"
    APPROVED = "approved", "Approved"
    EFFECTIVE = "effective", "In effect"
    REJECTED = "rejected", "Rejected"
    WITHDRAWN = "withdrawn", "Withdrawn"


UNDECIDED = (Status.AWAITING_SIGNATURES, Status.PENDING)


class Origin(models.TextChoices):
    PORTAL = "portal"
    PAPER = "paper"
    # The disable request that the exchange makes when it closes an account. Nobody signs it.
    CLOSURE = "closure"


class EngineState(models.TextChoices):
    WAITING = "waiting"
    STAGED = "staged"
    LIVE = "live"


class Counter(models.Model):
    """One row: the version of the groups, and the lock that every writer takes."""

    version = models.BigIntegerField(default=1)


class Request(models.Model):
    """A firm's request to enable or disable MTP: the form as signed, and what has become of it."""

    # The form as filed. None of this ever changes.
    kind = models.CharField(max_length=7, choices=Kind)
    origin = models.CharField(max_length=7, choices=Origin, default=Origin.PORTAL)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+")
    permit = models.ForeignKey(Permit, models.PROTECT, related_name="+")
    groups = models.JSONField(default=list)
    accounts = models.JSONField(default=list)
    start_date = models.DateField(null=True)
    before_as_signed = models.JSONField(default=list)
    filed_at = models.DateTimeField()
    filed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64, db_index=True)

    # The last step that was recorded. Read `status_at`, which adds what the clock has done since.
    state = models.CharField(max_length=19, choices=Status)
    received_at = models.DateTimeField(null=True)
    decided_at = models.DateTimeField(null=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approved_by_sole_operator = models.BooleanField(
        default=False, db_default=False, help_text="The venue had nobody independent of its signers."
    )
    withdrawn_at = models.DateTimeField(null=True)
    withdrawn_by = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)
    # From the approval of an enable request: the id of each listed group, and what it really changed.
    # A disable request has the latter only if other requests changed its groups before its day.
    group_ids = models.JSONField(default=list)
    before_as_approved = models.JSONField(null=True)
    # What it does, in one sentence, for staff. It may name any firm's accounts: a firm reads its signature's.
    summary = models.TextField(blank=True, db_default="", default="")

    # Both are set exactly while the request is in the dated rows. `version` is the first to hold it.
    effective_date = models.DateField(null=True, db_index=True)
    version = models.BigIntegerField(null=True)
    staged_at = models.DateTimeField(null=True)
    live_at = models.DateTimeField(null=True)
    warned_for = models.DateField(
        null=True, help_text="The effective date whose deadline Operations was told of."
    )
    is_announced = models.BooleanField(
        default=False, db_default=False, help_text="Its day has opened, and the feed has said so."
    )

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["state", "effective_date"], name="request_by_state"),
            models.Index(fields=["effective_date"], condition=Q(live_at=None), name="request_not_live"),
            models.Index(
                fields=["effective_date"], condition=Q(is_announced=False), name="request_unannounced"
            ),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(effective_date__isnull=False, version__isnull=False)
                & (Q(state=Status.APPROVED) | Q(state=Status.PENDING, kind=Kind.DISABLE))
                | Q(effective_date=None, version=None, staged_at=None, live_at=None)
                & ~Q(state__in=[Status.APPROVED, Status.EFFECTIVE]),
                name="request_dated_while_scheduled",
            )
        ]

    def __str__(self) -> str:
        return f"request {self.reference}"

    def get_absolute_url(self) -> str:
        return f"/requests/{self.pk}/"

    @property
    def reference(self) -> str:
        return f"MTP-{self.pk}"

    @property
    def is_disable(self) -> bool:
        return self.kind == Kind.DISABLE

    @property
    def cut_off(self) -> datetime | None:
        return calendar.cut_off(self.effective_date) if self.effective_date else None

    @property
    def takes_effect_at(self) -> datetime | None:
        return calendar.opens_at(self.effective_date) if self.effective_date else None

    @property
    def is_held(self) -> bool:
        """Whether a suspended permit holds it up. Nothing holds up a disable request."""
        return not self.is_disable and self.state in UNDECIDED and self.permit.suspended_at is not None

    def status_at(self, now: datetime) -> Status:
        """Its status at a time: the recorded state, moved on by its cut-off and its day's opening."""
        if self.effective_date and now >= calendar.opens_at(self.effective_date):
            return Status.EFFECTIVE
        if self.effective_date and now >= calendar.cut_off(self.effective_date):
            return Status.APPROVED
        return Status(self.state)

    def can_be_withdrawn_at(self, now: datetime) -> bool:
        if self.origin == Origin.CLOSURE:
            return False
        return now < self.cut_off if self.cut_off else self.state in UNDECIDED

    @property
    def signer_ids(self) -> set[int]:
        """The users who signed it. Filing counts as signing, and so does entering a paper form."""
        return {self.filed_by_id, *(each.user_id for each in self.signatures.all() if each.user_id)}

    def was_signed_by(self, user_id: int | None) -> bool:
        return user_id in self.signer_ids

    @property
    def engine(self) -> EngineState:
        if self.live_at:
            return EngineState.LIVE
        return EngineState.STAGED if self.staged_at else EngineState.WAITING

    @cached_property
    def listed_groups(self) -> Groups:
        return changes.from_json(self.groups)

    @property
    def change_as_filed(self) -> Change:
        """What the form asks. A new group has no id here, even after approval."""
        return Change.disabling(self.accounts) if self.is_disable else Change.enabling(self.listed_groups)

    @property
    def change(self) -> Change:
        if not self.group_ids:
            return self.change_as_filed
        numbered = zip(self.group_ids, self.listed_groups, strict=True)
        return Change.enabling(
            [GroupState(pk, group.default_action, group.accounts) for pk, group in numbered]
        )

    @property
    def before(self) -> Groups:
        """The groups that it touches, as they stood when it was approved, or else when it was filed."""
        approved = self.before_as_approved
        return changes.from_json(self.before_as_signed if approved is None else approved)

    @property
    def touched_accounts(self) -> frozenset[str]:
        """The accounts that it depends on: to enable, whole groups; to disable, only those listed."""
        listed = frozenset(self.accounts)
        return listed if self.is_disable else listed | changes.accounts_in(self.before)


class TouchedAccount(models.Model):
    """An account that a request depends on, so that requests are found without reading their JSON."""

    request = models.ForeignKey(Request, models.PROTECT, related_name="touches")
    account = models.ForeignKey(TradingAccount, models.PROTECT, related_name="+", db_index=False)
    listed = models.BooleanField()
    # Its group, if the request drops accounts from that. Those that it does not list lose MTP.
    shrinking_group = models.ForeignKey("Group", models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["account", "request"], name="account_touched_once")]


class Signature(models.Model):
    """A firm's signature of a request. Each firm that must sign has one from filing, empty until it signs."""

    request = models.ForeignKey(Request, models.PROTECT, related_name="signatures")
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    signed_at = models.DateTimeField(null=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    firm_name = models.CharField(max_length=limits.MAX_NAME_LENGTH, blank=True)
    signer_name = models.CharField(max_length=limits.MAX_NAME_LENGTH, blank=True)
    signer_title = models.CharField(max_length=limits.MAX_NAME_LENGTH, blank=True)
    wording = models.JSONField(default=list)
    wording_version = models.PositiveSmallIntegerField(null=True)
    # What the request does, in one sentence, as far as this firm may know.
    summary = models.TextField(blank=True, db_default="", default="")
    # If it came on paper, `user` is the operator who entered it and `signed_at` the time of receipt.
    scan_digest = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["firm", "request"], name="firm_signs_once")]

    @property
    def shown_firm_name(self) -> str:
        """The firm's name, as it was when it signed."""
        return self.firm_name or self.firm.name


class Scan(models.Model):
    """A paper form. It is in the database, so that one backup holds the whole record."""

    signature = models.OneToOneField(Signature, models.PROTECT, related_name="+")
    extension = models.CharField(max_length=4)
    content = models.BinaryField()


class FilingKey(models.Model):
    """A one-time key that a firm sent with a form, and the request that answered it."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=limits.MAX_IDEMPOTENCY_KEY_LENGTH)
    request = models.ForeignKey(Request, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "key"], name="filing_key_once")]


class Group(models.Model):
    """An MTP trading group's identity, never deleted, so that no id is reused. Dated rows say the rest."""

    created_by = models.ForeignKey(Request, models.PROTECT, related_name="+")


class DatedRow(models.Model):
    """A fact about a group, in force from `from_day` up to, but not on, `until_day`.

    The database forbids overlaps: see migration 0002. On SQLite that is done by triggers, which a
    migration that rebuilds one of these tables must create again.
    """

    from_day = models.DateField()
    until_day = models.DateField(default=FOREVER, db_index=True)

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(condition=Q(from_day__lt=F("until_day")), name="%(class)s_lasts_a_day")
        ]

    @property
    def last_day(self) -> date | None:
        return None if self.until_day == FOREVER else self.until_day - timedelta(days=1)


class Membership(DatedRow):
    """An account's place in a group, over a span of days."""

    group = models.ForeignKey(Group, models.PROTECT, related_name="memberships", db_index=False)
    account = models.ForeignKey(TradingAccount, models.PROTECT, related_name="+", db_index=False)

    class Meta(DatedRow.Meta):
        indexes = [
            models.Index(fields=["account", "until_day"], name="membership_by_account"),
            models.Index(fields=["group", "until_day"], name="membership_by_group"),
        ]


class DefaultAction(DatedRow):
    """A group's default action over a span of days. A group exists on just the days that it has one."""

    group = models.ForeignKey(Group, models.PROTECT, related_name="default_actions", db_index=False)
    action = models.CharField(max_length=1, choices=Action)

    class Meta(DatedRow.Meta):
        indexes = [models.Index(fields=["group", "until_day"], name="default_action_by_group")]
        constraints = [
            *DatedRow.Meta.constraints,
            models.CheckConstraint(condition=Q(action__in=Action.values), name="default_action_is_n_o_or_b"),
        ]


class Revision(models.Model):
    """What one request does to one group, from a day. Of a group's revisions, the later has a higher id."""

    class Effect(models.TextChoices):
        # The request lists the group, as new or changed.
        SET = "set"
        # It lists the group just as it stood.
        RESTATED = "restated"
        # It does not list the group, but takes some of its accounts, or all.
        REDUCED = "reduced"
        ENDED = "ended"

    group = models.ForeignKey(Group, models.PROTECT, related_name="revisions", db_index=False)
    request = models.ForeignKey(Request, models.PROTECT, related_name="+")
    day = models.DateField(db_index=True)
    effect = models.CharField(max_length=8, choices=Effect)
    size = models.PositiveIntegerField(help_text="How many accounts the group then has.")

    class Meta:
        indexes = [models.Index(fields=["group", "id"], name="revision_by_group")]


class Placement(models.Model):
    """A request puts an account in a group, or in none, from a day. Again the later has the higher id."""

    account = models.ForeignKey(TradingAccount, models.PROTECT, related_name="placements", db_index=False)
    request = models.ForeignKey(Request, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    group = models.ForeignKey(Group, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        indexes = [
            models.Index(fields=["account", "id"], name="placement_by_account"),
            models.Index(fields=["request", "group"], name="placement_by_request"),
        ]


def in_force(day: date) -> Q:
    """Matches the dated rows that hold on `day`."""
    return Q(from_day__lte=day, until_day__gt=day)

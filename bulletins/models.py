"""Bulletins, their exhibits, and the subscribers to the weekly one."""

from django.core.validators import URLValidator
from django.db import models
from django.db.models import Q

from accounts.models import StaffRole
from bulletins import contacts as contact_list
from core import limits
from market.models import SECURITY_SYMBOL

MAX_BODY_LENGTH = 100_000
MAX_MASTHEAD_LENGTH = 4_000
MAX_MARKET_LENGTH = 100
MAX_WEBSITE_LENGTH = 200
WEBSITE = URLValidator(["http", "https"], message="Enter a web address, such as www.example.com.")


class Series(models.TextChoices):
    """The kinds of bulletin, in the order of the weekly bulletin's sections."""

    PARTICIPANT = "participant", "Participant services notice"
    LEGAL = "legal", "Legal notice"
    MEMORANDUM = "memorandum", "Information memorandum"
    ETF = "etf", "ETF circular"
    WEEKLY = "weekly", "Weekly bulletin"


def reference_of(series: str, year: int, number: int) -> str:
    """A bulletin's public number, such as L-2013-04. Each series has its own form."""
    references: dict[str, str] = {
        Series.LEGAL: f"L-{year}-{number:02}",
        Series.MEMORANDUM: f"MR-{year % 100:02}-{number:02}",
        Series.ETF: f"ETF-{year % 1000:03}-{number:03}",
    }
    return references.get(series, f"{year}-{number:03}")


class Bulletin(models.Model):
    """One item, or a weekly issue that gathers them. A draft until `published_at`, and then fixed."""

    series = models.CharField(max_length=11, choices=Series)
    department = models.CharField(max_length=12, choices=StaffRole)
    title = models.CharField(max_length=limits.MAX_TITLE_LENGTH)
    body = models.TextField(max_length=MAX_BODY_LENGTH, blank=True)
    contacts = models.JSONField(default=list, blank=True, validators=[contact_list.validate])
    corrects = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="corrections")
    revision = models.PositiveIntegerField(
        default=1, help_text="So that what is published is what was previewed."
    )
    publish_at = models.DateTimeField(null=True, blank=True)

    # An ETF circular's facts.
    security = models.CharField(max_length=limits.MAX_SECURITY_NAME_LENGTH, blank=True)
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, blank=True, validators=[SECURITY_SYMBOL])
    issuer = models.CharField(max_length=limits.MAX_TITLE_LENGTH, blank=True)
    issuer_website = models.CharField(max_length=MAX_WEBSITE_LENGTH, blank=True, validators=[WEBSITE])
    listing_market = models.CharField("primary listing market", max_length=MAX_MARKET_LENGTH, blank=True)
    listed_here = models.BooleanField(default=False)
    first_trading_day = models.DateField(null=True, blank=True)

    # The day whose closure, or opening again, it was drafted to announce.
    calendar_day = models.DateField(null=True, blank=True)

    # A weekly issue's standing words and its week, and from its release what it held.
    masthead = models.TextField(max_length=MAX_MASTHEAD_LENGTH, blank=True)
    week_ending = models.DateField(null=True, blank=True, unique=True)
    contents = models.JSONField(null=True, blank=True)

    published_at = models.DateTimeField(null=True, blank=True)
    place = models.BigIntegerField(
        null=True, blank=True, unique=True, help_text="Among all that is published."
    )
    year = models.PositiveSmallIntegerField(null=True, blank=True)
    number = models.PositiveIntegerField(null=True, blank=True)
    reference = models.CharField(max_length=20, blank=True, db_index=True)

    class Meta:
        ordering = ["-place", "-id"]
        constraints = [
            models.UniqueConstraint(fields=["series", "year", "number"], name="bulletin_number_once"),
            models.CheckConstraint(
                condition=Q(published_at=None, number=None)
                | Q(published_at__isnull=False, number__isnull=False),
                name="numbered_when_published",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_series_display()} {self.reference or f'draft {self.pk}'}"

    def get_absolute_url(self) -> str:
        if not self.published_at:
            return f"/bulletins/drafts/{self.pk}/"
        # Weekly issues are numbered in the same form as participant services notices.
        return f"/bulletins/{'weekly/' if self.is_weekly else ''}{self.reference}/"

    @property
    def is_weekly(self) -> bool:
        return self.series == Series.WEEKLY


class Exhibit(models.Model):
    """A file attached to a bulletin."""

    bulletin = models.ForeignKey(Bulletin, models.CASCADE, related_name="exhibits")
    title = models.CharField(max_length=limits.MAX_TITLE_LENGTH)
    extension = models.CharField(max_length=4)
    digest = models.CharField(max_length=64)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]


class Press(models.Model):
    """One row: the lock that every change takes, and how much has been published."""

    published = models.BigIntegerField(default=0)


class ReportDue(models.Model):
    """A report for the weekly bulletin to remind firms of. The monthly FOCUS report needs no row."""

    name = models.CharField(max_length=limits.MAX_TITLE_LENGTH)
    due_on = models.DateField()

    class Meta:
        ordering = ["-due_on"]
        verbose_name = "report due date"

    def __str__(self) -> str:
        return self.name


class Subscriber(models.Model):
    """An address that asked for the weekly bulletin. It is `active` once it has confirmed."""

    email = models.EmailField(unique=True)
    # In the links that confirm and leave. It opens nothing else.
    key = models.CharField(max_length=43, unique=True)
    active = models.BooleanField(default=False)
    last_place = models.BigIntegerField(default=0, help_text="Of the last issue that it was sent, or missed.")

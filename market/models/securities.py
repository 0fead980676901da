"""Securities, and the dated switches of routing and SNAP."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from core import calendar, clock, limits, wording

SECURITY_SYMBOL = RegexValidator(
    rf"^{limits.SECURITY_SYMBOL_PATTERN}\Z", f"Use {limits.SECURITY_SYMBOL_FORM}."
)
MAX_ROUND_LOT = 10_000


def current_trading_day() -> date:
    """The last trading day that has begun. The engines are in it until the next one opens."""
    day = calendar.last_day_begun(clock.now())
    while not calendar.is_trading_day(day):
        day -= timedelta(days=1)
    return day


def check_last_day(day: date) -> None:
    """Refuses a last trading day that is too early, since the security may have traded after it."""
    calendar.validate_day(day)
    if day < (earliest := current_trading_day()):
        raise ValidationError(
            f"The last trading day cannot be before {wording.long_day(earliest)}. "
            "To stop a security from trading at once, halt it on the console."
        )


class Security(models.Model):
    """A stock that trades here."""

    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, unique=True, validators=[SECURITY_SYMBOL])
    name = models.CharField(max_length=limits.MAX_SECURITY_NAME_LENGTH)
    round_lot = models.PositiveIntegerField(
        default=100, validators=[MinValueValidator(1), MaxValueValidator(MAX_ROUND_LOT)]
    )
    listed = models.BooleanField("listed here", default=False, help_text="We are its primary market.")
    first_trading_day = models.DateField(null=True, blank=True, help_text="Empty if it can trade at once.")
    last_trading_day = models.DateField(
        null=True, blank=True, help_text="Empty unless its trading is to end."
    )
    directory = models.CharField(
        max_length=20, blank=True, editable=False, help_text="The symbol directory that last listed it."
    )

    class Meta:
        ordering = ["symbol"]
        verbose_name_plural = "securities"

    def __str__(self) -> str:
        return self.symbol

    def clean(self) -> None:
        """Refuses a first or last day that could not be kept."""
        if self.first_trading_day is None and self.last_trading_day is None:
            return
        stored = Security.objects.filter(pk=self.pk).first() if self.pk else None
        checks = {"first_trading_day": self._check_first_day, "last_trading_day": self._check_last_day}
        for name, check in checks.items():
            try:
                check(stored)
            except ValidationError as error:
                raise ValidationError({name: error}) from None

    def _check_first_day(self, stored: "Security | None") -> None:
        if self.first_trading_day is None:
            return
        calendar.validate_day(self.first_trading_day)
        if self.is_waiting and stored and not (stored.is_waiting or stored.has_ended):
            raise ValidationError(
                f"{self.symbol} is already admitted to trading, so its first day cannot be in the future. "
                "To stop it from trading, halt it on the console."
            )

    def _check_last_day(self, stored: "Security | None") -> None:
        first, last = self.first_trading_day, self.last_trading_day
        if last is None or (stored and (stored.first_trading_day, stored.last_trading_day) == (first, last)):
            return
        if not (stored and stored.last_trading_day == last):
            check_last_day(last)
        if first and last < first:
            raise ValidationError("The last trading day cannot be before the first. Change it, or clear it.")

    @property
    def has_ended(self) -> bool:
        """A trading day after its last has begun."""
        return bool(self.last_trading_day and self.last_trading_day < current_trading_day())

    @property
    def is_waiting(self) -> bool:
        """Its first trading day has not begun."""
        return bool(self.first_trading_day and self.first_trading_day > calendar.last_day_begun(clock.now()))


class Relisting(models.Model):
    """The day on which a symbol last came back after its trading ended. Earlier prices are not its own."""

    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, primary_key=True)
    day = models.DateField()


class DirectoryEdition(models.Model):
    """When the newest file that has been loaded of a symbol directory was created."""

    directory = models.CharField(max_length=20, primary_key=True)
    created_at = models.DateTimeField()


class Switch(models.Model):
    """Routing for the venue, or SNAP for one security, from a day until the next switch."""

    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, blank=True, help_text="Empty for routing.")
    day = models.DateField()
    on = models.BooleanField()
    snap_size = models.IntegerField(null=True, help_text="A special size for Start SNAP orders.")
    aoo_size = models.IntegerField(null=True, help_text="A special size for auction-only orders.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["symbol", "day"], name="one_switch_a_day")]

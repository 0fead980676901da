"""The REST shapes of orders, executions, books, the exchange's status and the MTP check."""

import re
from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

import engine
from accounts.api import DollarsInput
from core import calendar, limits
from core.api import StrictSerializer
from market import labels, mtp_check, order_terms, selectors, symbols
from market.models import Execution, Order, Security

_SYMBOL_HELP = "As the exchange lists it, such as XYZ, BRK.B or ABR$D."


@extend_schema_field(str)
class PriceOutput(serializers.ReadOnlyField):
    def to_representation(self, value: int) -> str:
        return engine.format_price(value)


@extend_schema_field({"type": "string", "nullable": True})
class OptionalText(serializers.ReadOnlyField):
    def to_representation(self, value: str) -> str | None:
        return value or None


class Symbol(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=limits.MAX_SYMBOL_LENGTH, **options)

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).upper()


class SecuritySymbol(Symbol):
    """The security to act on. Another market's spelling of one is refused, with the symbol to send."""

    def to_internal_value(self, data: Any) -> str:
        symbol = super().to_internal_value(data)
        if objection := symbols.objection_unless_plain(str(data).strip()):
            raise serializers.ValidationError(objection)
        return symbol


class SecurityFilter(Symbol):
    """A security in a query string, where a plus that was not encoded arrives as a space.

    Were the space dropped, asking for AACT+ would list AACT. Another spelling is refused, as in an order.
    """

    def to_internal_value(self, data: Any) -> str:
        symbol, with_plus = super().to_internal_value(data), str(data).upper().replace(" ", "+")
        is_possible = with_plus != symbol and re.fullmatch(limits.SECURITY_SYMBOL_PATTERN, with_plus)
        if is_possible and Security.objects.filter(symbol=with_plus).exists():
            return with_plus
        for typed in [str(data).strip(), *([with_plus] if is_possible else [])]:
            if objection := symbols.objection_unless_plain(typed):
                raise serializers.ValidationError(objection)
        return symbol


def _optional_choice(choices: dict[str, str]) -> serializers.ChoiceField:
    return serializers.ChoiceField(list(choices), required=False, allow_null=True)


def shares_field(least: int = 1, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=least, max_value=engine.limits.MAX_QTY, **options)


def _sublevel() -> serializers.RegexField:
    return serializers.RegexField(
        order_terms.SUBLEVEL,
        required=False,
        allow_null=True,
        error_messages={"invalid": limits.SUBLEVEL_RULE},
    )


def _flags(*choices: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.ChoiceField(choices),
        max_length=engine.limits.MAX_FLAGS,
        required=False,
        allow_null=True,
    )


class NewOrderSerializer(StrictSerializer):
    client_order_id = serializers.CharField(
        max_length=limits.MAX_ORDER_ID_LENGTH, help_text="Unique within your firm, for ever."
    )
    account = Symbol()
    symbol = SecuritySymbol(help_text=_SYMBOL_HELP)
    side = serializers.ChoiceField(list(labels.SIDES))
    qty = shares_field()
    price = DollarsInput(required=False, help_text="Leave it out for a market order, or a peg with no limit.")
    tif = _optional_choice(labels.TIMES_IN_FORCE)
    capacity = _optional_choice(labels.CAPACITIES)
    mtp = _optional_choice(labels.MTP_CODES)
    sublevel = _sublevel()
    expires = serializers.TimeField(
        required=False,
        allow_null=True,
        input_formats=order_terms.TIME_FORMATS,
        help_text="With `gtd`: a time later today in Chicago, such as 14:30:00.",
    )
    display = shares_field(
        0, required=False, allow_null=True, help_text="Shares to show; 0 is Do Not Display."
    )
    refresh_below = shares_field(
        required=False, allow_null=True, help_text="A reserve order tops up when it shows fewer. Default 1."
    )
    flags = _flags(*labels.FLAGS)
    peg = _optional_choice(labels.PEGS)
    peg_offset = DollarsInput(required=False, help_text="Dollars added to a market or primary peg; signed.")


class NewCrossSerializer(StrictSerializer):
    client_order_id = serializers.CharField(
        max_length=limits.MAX_ORDER_ID_LENGTH, help_text="Unique within your firm, for ever."
    )
    symbol = SecuritySymbol(help_text=_SYMBOL_HELP)
    qty = shares_field()
    price = DollarsInput()
    buy_account = Symbol()
    sell_account = Symbol()
    flags = _flags("iso")


class ReplaceSerializer(StrictSerializer):
    qty = shares_field(required=False, help_text="The new total, filled shares included.")
    price = DollarsInput(required=False)


class OrderSerializer(serializers.ModelSerializer):
    price = PriceOutput(allow_null=True)
    tif = serializers.CharField(source="terms.tif", default="day")
    capacity = serializers.CharField(source="terms.capacity", default="principal")
    mtp = serializers.CharField(source="terms.mtp", allow_null=True)
    sublevel = serializers.CharField(source="terms.sublevel", allow_null=True)
    expires = serializers.CharField(source="terms.expires", allow_null=True)
    display = serializers.IntegerField(source="terms.display", allow_null=True)
    refresh_below = serializers.IntegerField(source="terms.refresh_below", allow_null=True)
    flags = serializers.ListField(child=serializers.CharField(), help_text="With the account's default.")
    buy_account = serializers.CharField(source="terms.buy_account", allow_null=True, help_text="Of a cross.")
    sell_account = serializers.CharField(
        source="terms.sell_account", allow_null=True, help_text="Of a cross."
    )
    working_price = PriceOutput(allow_null=True, help_text="Where it executes, while it is open.")
    display_price = PriceOutput(allow_null=True, help_text="Where it shows, while it is open and displayed.")
    reason = OptionalText(help_text="The engine's word for a cancel.")
    contra = OptionalText(help_text="The other order, after a cancel for `mtp`.")
    cause = OptionalText(help_text="More about a cancel for `snap` or `rejected`.")
    queued = OptionalText(help_text="`order`, `cross`, `cancel` or `replace`, while it waits for an auction.")
    cancel_held = serializers.BooleanField(help_text="It is cancelled but for the shares `away`.")
    peg = serializers.CharField(source="terms.peg", allow_null=True)
    peg_offset = serializers.CharField(source="terms.peg_offset", allow_null=True)

    class Meta:
        model = Order
        fields = [
            *("id", "client_order_id", "at", "account", "symbol", "side", "qty", "price", "tif"),
            *("capacity", "mtp", "sublevel", "status", "filled", "leaves", "reason", "contra"),
            *("expires", "display", "refresh_below", "flags", "working_price", "display_price"),
            *("buy_account", "sell_account", "away", "cancel_held", "cut_held", "queued", "cause"),
            *("peg", "peg_offset"),
        ]


class ExecutionSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    qty = serializers.IntegerField()
    price = PriceOutput()
    venue = serializers.CharField(source="market", help_text="`CHX`, or the market that it was routed to.")
    how = serializers.ChoiceField(list(labels.EXECUTIONS))


class FirmExecutionSerializer(serializers.ModelSerializer):
    order = serializers.CharField(source="order_id")
    client_order_id = serializers.CharField(source="order.client_order_id")
    side = serializers.ChoiceField(list(labels.SIDES), help_text="A cross has a `buy` row and a `sell` row.")
    price = PriceOutput()
    venue = serializers.CharField(help_text="`CHX`, or the market that it was routed to.")
    how = serializers.ChoiceField(list(labels.EXECUTIONS))
    liquidity = OptionalText(help_text="On the book: `added` if the order was resting, or else `removed`.")

    class Meta:
        model = Execution
        fields = [
            *("id", "order", "client_order_id", "account", "symbol", "side", "qty", "price", "at"),
            *("venue", "how", "liquidity"),
        ]


class DatedFilterSerializer(serializers.Serializer):
    since = serializers.DateField(
        required=False, validators=[calendar.validate_day], help_text="The first day, in Chicago."
    )
    until = serializers.DateField(
        required=False, validators=[calendar.validate_day], help_text="The last day, which is included."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("since", date.min) > attrs.get("until", date.max):
            raise serializers.ValidationError({"until": "Give a day that is not before `since`."})
        return attrs


class ExecutionFilterSerializer(DatedFilterSerializer):
    account = Symbol(required=False)
    symbol = SecurityFilter(required=False)
    side = serializers.ChoiceField(list(labels.SIDES), required=False)
    how = serializers.ChoiceField(list(labels.EXECUTIONS), required=False)


class OrderFilterSerializer(DatedFilterSerializer):
    status = serializers.ChoiceField(Order.Status.values, required=False)
    symbol = SecurityFilter(required=False)
    account = Symbol(required=False)
    client_order_id = serializers.CharField(max_length=limits.MAX_ORDER_ID_LENGTH, required=False)


class BookQuerySerializer(serializers.Serializer):
    levels = serializers.IntegerField(
        min_value=1, max_value=selectors.MAX_BOOK_LEVELS, default=selectors.MAX_BOOK_LEVELS
    )


class LevelSerializer(serializers.Serializer):
    price = serializers.CharField()
    qty = serializers.IntegerField()


class BookSerializer(serializers.Serializer):
    symbol = serializers.CharField()
    bids = LevelSerializer(many=True)
    asks = LevelSerializer(many=True)


class StatusSerializer(serializers.Serializer):
    now = serializers.DateTimeField()
    trading_day = serializers.DateField(
        allow_null=True, help_text="Today in Chicago, if it is a trading day."
    )
    next_trading_day = serializers.DateField(help_text="The next day to open.")
    session = serializers.ChoiceField(["early", "regular", "late", "closed"])
    engine = serializers.ChoiceField(["up", "down"])


class ClockSerializer(StrictSerializer):
    to = serializers.DateTimeField(help_text="Chicago time, unless it has an offset.")


class CheckedOrderSerializer(StrictSerializer):
    account = Symbol()
    mtp = _optional_choice(labels.MTP_CODES)
    sublevel = _sublevel()
    capacity = _optional_choice(labels.CAPACITIES)
    qty = shares_field(
        required=False, allow_null=True, help_text="Its open shares. They matter only to the actions D and S."
    )


class MtpCheckSerializer(StrictSerializer):
    on = serializers.DateField(
        required=False, validators=[calendar.validate_day], help_text="Defaults to today."
    )
    incoming = CheckedOrderSerializer()
    resting = CheckedOrderSerializer()


class ConditionSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    name = serializers.ChoiceField([name for name, _ in mtp_check.CONDITIONS.values()])
    text = serializers.CharField()
    holds = serializers.BooleanField()


class MtpAnswerSerializer(serializers.Serializer):
    on = serializers.DateField()
    outcome = serializers.ChoiceField(list(mtp_check.OUTCOMES))
    condition = serializers.IntegerField(
        allow_null=True, help_text="The first that fails; null if all four hold."
    )
    conditions = ConditionSerializer(many=True)
    explanation = serializers.CharField()
    group = serializers.IntegerField(allow_null=True, help_text="Of a prevented match.")
    action = serializers.CharField(allow_null=True, help_text="Of a prevented match.")

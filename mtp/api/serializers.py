"""REST shapes. These check types; the services check the rest, as they do for the pages."""

from typing import Any

from rest_framework import serializers

from core import calendar, limits
from core.api import StrictSerializer
from mtp import validation
from mtp.changes import GroupState
from mtp.effects import MAX_SUMMARY_LENGTH
from mtp.models import MAX_ID, Action, EngineState, Kind, Origin, Status

HOW_USERS_ARE_NAMED = "Staff and the user's own firm get the username; others, the name on record."


def _symbols(**options: Any) -> serializers.ListField:
    symbol = serializers.CharField(max_length=validation.MAX_TYPED_SYMBOL_LENGTH)
    return serializers.ListField(child=symbol, min_length=1, max_length=validation.MAX_ACCOUNTS, **options)


class ActionField(serializers.ChoiceField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(validation.symbol(data) if isinstance(data, str) else data)


class SignerSerializer(StrictSerializer):
    signer_name = serializers.CharField(max_length=limits.MAX_NAME_LENGTH)
    signer_title = serializers.CharField(max_length=limits.MAX_NAME_LENGTH)
    acknowledged = serializers.BooleanField(
        help_text="Must be true: the firm acknowledges the statements of the form."
    )


class FilingSerializer(SignerSerializer):
    start_date = serializers.DateField(
        required=False, allow_null=True, help_text="Leave out for the earliest start."
    )
    permit = serializers.CharField(
        max_length=limits.MAX_PERMIT_LENGTH,
        required=False,
        allow_null=True,
        help_text="Needed if the firm has several.",
    )


class ListedGroupSerializer(StrictSerializer):
    id = serializers.IntegerField(
        min_value=1,
        max_value=MAX_ID,
        required=False,
        allow_null=True,
        help_text="An existing group to change. Then give its whole new membership.",
    )
    accounts = _symbols(help_text=f"At most {validation.MAX_ACCOUNTS:,} in all the groups together.")
    default_action = ActionField(Action.choices)


class EnableSerializer(FilingSerializer):
    kind = serializers.ChoiceField([Kind.ENABLE.value])
    groups: serializers.ListSerializer = serializers.ListSerializer(
        child=ListedGroupSerializer(), min_length=1, max_length=validation.MAX_ACCOUNTS
    )


class DisableSerializer(FilingSerializer):
    kind = serializers.ChoiceField([Kind.DISABLE.value])
    accounts = _symbols()


class KindSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(Kind.choices)


class RejectionSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=validation.MAX_REJECTION_LENGTH)


class DaySerializer(serializers.Serializer):
    on = serializers.DateField(
        required=False, validators=[calendar.validate_day], help_text="Defaults to today in Chicago."
    )
    date = serializers.DateField(
        required=False, validators=[calendar.validate_day], help_text="Another name for `on`."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "date" in attrs and attrs.setdefault("on", attrs["date"]) != attrs.pop("date"):
            raise serializers.ValidationError({"date": "This means `on`, which names another day. Give one."})
        return attrs


class GroupFilterSerializer(DaySerializer):
    account = serializers.CharField(
        required=False,
        max_length=validation.MAX_TYPED_SYMBOL_LENGTH,
        help_text="Only the group that holds this account.",
    )
    firm = serializers.CharField(
        required=False,
        max_length=limits.MAX_NAME_LENGTH,
        help_text="Only groups with an account of this firm: its name or id.",
    )


class RequestFilterSerializer(serializers.Serializer):
    status = serializers.ChoiceField(Status.choices, required=False)
    kind = serializers.ChoiceField(Kind.choices, required=False)
    account = serializers.CharField(
        required=False,
        max_length=validation.MAX_TYPED_SYMBOL_LENGTH,
        help_text="Only requests that list this account, or that drop it from its group.",
    )
    firm = serializers.CharField(
        required=False,
        max_length=limits.MAX_NAME_LENGTH,
        help_text="Only requests that this firm filed: its name or id.",
    )


class GroupSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    default_action = serializers.ChoiceField(Action.choices)
    accounts = serializers.ListField(child=serializers.CharField(), source="symbols")


class DatedGroupSerializer(GroupSerializer):
    """A group on a day."""

    request = serializers.SerializerMethodField(
        help_text="The request that made it so. Null if that is another firm's disable request."
    )

    def get_request(self, group: GroupState) -> int | None:
        request_ids: dict[int | None, int | None] = self.context["request_ids"]
        return request_ids.get(group.id)


class RequestedGroupSerializer(GroupSerializer):
    id = serializers.IntegerField(allow_null=True, help_text="A new group has none until it is approved.")


class AccountGroupSerializer(serializers.Serializer):
    account = serializers.CharField()
    on = serializers.DateField()
    group = DatedGroupSerializer(allow_null=True)


class GroupStateSerializer(serializers.Serializer):
    default_action = serializers.ChoiceField(Action.choices)
    accounts = serializers.ListField(child=serializers.CharField())


class GroupChangeSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True)
    is_new = serializers.BooleanField()
    before = GroupStateSerializer(
        allow_null=True, help_text="Null for a new group, or one that the firm had no account in."
    )
    after = GroupStateSerializer(allow_null=True, help_text="Null for a group that ends.")


class SignatureSerializer(serializers.Serializer):
    firm = serializers.CharField(source="signature.shown_firm_name")
    signer_name = serializers.CharField(source="signature.signer_name")
    signer_title = serializers.CharField(source="signature.signer_title")
    signed_at = serializers.DateTimeField(
        source="signature.signed_at", allow_null=True, help_text="Null until the firm signs."
    )
    user = serializers.CharField(
        allow_null=True, help_text=f"Who signed or, for a paper form, who entered it. {HOW_USERS_ARE_NAMED}"
    )
    wording_version = serializers.IntegerField(
        source="signature.wording_version",
        allow_null=True,
        help_text="Of the statements that were acknowledged. Null for a paper form.",
    )


def _moment(name: str) -> serializers.DateTimeField:
    return serializers.DateTimeField(source=f"request.{name}", allow_null=True)


class MtpRequestSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="request.pk")
    reference = serializers.CharField(source="request.reference")
    kind = serializers.ChoiceField(Kind.choices, source="request.kind")
    origin = serializers.ChoiceField(
        Origin.choices, source="request.origin", help_text="`closure`: made by closing an account."
    )
    summary = serializers.CharField(
        help_text=f"What it does, in one sentence of at most {MAX_SUMMARY_LENGTH} characters."
    )
    status = serializers.ChoiceField(Status.choices)
    replaced_by = serializers.ListField(
        child=serializers.IntegerField(),
        help_text="The later requests in effect that changed its groups, if the firm may read them.",
    )
    replaced_at = serializers.DateTimeField(
        allow_null=True, help_text="When the first such request took effect, be it readable or not."
    )
    cut_offs_missed = serializers.IntegerField(help_text="While it is undecided. Above 0, it is overdue.")
    effective_date = serializers.DateField(
        source="request.effective_date",
        allow_null=True,
        help_text="Set from the approval of an enable request, and from the receipt of a disable request.",
    )
    expected_date = serializers.DateField(
        allow_null=True,
        help_text="While it is undecided: the earliest day on which it can still take effect.",
    )
    engine = serializers.ChoiceField(EngineState.choices, source="request.engine")
    firm = serializers.CharField(source="request.firm.name")
    permit = serializers.CharField(source="request.permit.number")
    start_date = serializers.DateField(source="request.start_date", allow_null=True)
    groups = RequestedGroupSerializer(many=True, source="request.change.groups")
    accounts = serializers.ListField(
        child=serializers.CharField(), source="request.accounts", help_text="Every account that it lists."
    )
    changes = GroupChangeSerializer(many=True, help_text="As signed; after approval, as approved.")
    changes_now = GroupChangeSerializer(
        many=True,
        allow_null=True,
        help_text="While it is undecided: what it would really do, if that differs.",
    )
    out_of_date = serializers.BooleanField(
        help_text="It no longer means what was signed, so it cannot be signed or approved."
    )
    signatures = SignatureSerializer(
        source="signers",
        many=True,
        help_text="Leaves out firms that sign only for a group that the reader is not in.",
    )
    reason = serializers.CharField(source="request.reason", help_text="Why it was rejected or withdrawn.")
    filed_at = serializers.DateTimeField(source="request.filed_at")
    received_at = _moment("received_at")
    decided_at = serializers.DateTimeField(allow_null=True)
    decided_by = serializers.CharField(
        allow_null=True, help_text=f"The operator who approved or rejected it. {HOW_USERS_ARE_NAMED}"
    )
    approved_by_sole_operator = serializers.BooleanField(
        source="request.approved_by_sole_operator",
        help_text="The venue had one operator, and the approver was not independent of every signer.",
    )
    withdrawn_at = _moment("withdrawn_at")
    staged_at = _moment("staged_at")
    live_at = _moment("live_at")

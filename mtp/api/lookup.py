"""The REST route that looks up many accounts' groups at once.

Each result repeats its whole group, so the answer grows with the square of a group's size. One that would be
too large is refused before it is made, and `compact` gives the same facts with each group listed once.
"""

from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from accounts.models import Scope
from core import clock, quotas
from core.api import StrictSerializer, refusals, validated
from mtp import selectors, validation
from mtp.api.serializers import AccountGroupSerializer, DatedGroupSerializer, DaySerializer

# Of the symbols in all the groups of one answer, repeats included.
MAX_MEMBERS = 1_000_000
# An answer with more counts as a download, so that one user cannot have many in memory at once.
MAX_UNCAPPED_MEMBERS = 100_000


class LookupSerializer(StrictSerializer, DaySerializer):
    accounts = serializers.ListField(
        child=serializers.CharField(max_length=validation.MAX_TYPED_SYMBOL_LENGTH),
        max_length=validation.MAX_ACCOUNTS,
        help_text="Symbols, in any case. One that is repeated is answered once.",
    )
    compact = serializers.BooleanField(
        default=False,
        help_text="Lists each group's accounts once, in `groups`, and not in each result. Needed if the "
        f"results would list over {MAX_MEMBERS:,} accounts in all.",
    )


class FoundGroupSerializer(DatedGroupSerializer):
    accounts = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Left out only if `compact`."
    )


class LookupResultSerializer(AccountGroupSerializer):
    group = FoundGroupSerializer(allow_null=True)


class LookupAnswerSerializer(serializers.Serializer):
    on = serializers.DateField()
    results = LookupResultSerializer(many=True, help_text="In the order asked.")
    not_found = serializers.ListField(
        child=serializers.CharField(), help_text="Unknown symbols and other firms' alike, in the order asked."
    )
    groups = DatedGroupSerializer(many=True, required=False, help_text="Only if `compact`: each group once.")


class GroupLookup(ActorView):
    @extend_schema(request=LookupSerializer, responses={200: LookupAnswerSerializer, **refusals(400)})
    def post(self, request: Request) -> Response:
        """The groups of up to 5,000 of the firm's accounts on a day, all read at one moment.

        It changes nothing, and needs only the scope `read`. Staff may ask about any account.
        """
        self.actor.require_scope(Scope.READ)
        asked = validated(LookupSerializer, request.data)
        on, compact = asked.get("on") or clock.today(), asked["compact"]
        lookup = selectors.groups_of_own_accounts(self.actor, asked["accounts"], on)
        _check_size(lookup, compact)
        return Response(_answer(lookup, on, compact))


def _check_size(lookup: selectors.Lookup, compact: bool) -> None:
    listed = lookup.groups if compact else lookup.found.values()
    members = sum(len(group.accounts) for group in listed if group)
    if members > MAX_MEMBERS:
        advice = "Ask" if compact else 'Send "compact": true to get each group once, or ask'
        problem = f"The answer's groups would list {members:,} accounts, over the limit of {MAX_MEMBERS:,}."
        raise serializers.ValidationError({"accounts": [f"{problem} {advice} about fewer accounts."]})
    if members > MAX_UNCAPPED_MEMBERS:
        quotas.take("exports")


def _answer(lookup: selectors.Lookup, on: date, compact: bool) -> dict[str, Any]:
    """The shape of `LookupAnswerSerializer`, which itself would serialize a group again for each account."""
    groups = DatedGroupSerializer(lookup.groups, many=True, context={"request_ids": lookup.request_ids}).data
    left_out = "accounts" if compact else None
    by_id = {each["id"]: {key: each[key] for key in each if key != left_out} for each in groups}
    day = on.isoformat()
    results = [
        {"account": symbol, "on": day, "group": group and by_id[group.id]}
        for symbol, group in lookup.found.items()
    ]
    answer = {"on": day, "results": results, "not_found": lookup.not_found}
    return answer | {"groups": groups} if compact else answer

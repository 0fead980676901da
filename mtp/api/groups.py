"""The REST views that read groups. Each answer has an ETag."""

from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import ActorView
from core import clock
from core.api import refusals, shared, validated
from core.api.conditional import ConditionalView
from mtp import history, selectors
from mtp.api import serializers
from mtp.api.serializers import DatedGroupSerializer


class GroupView(ConditionalView, ActorView):
    serializer_class = DatedGroupSerializer

    def query(self, shape: type[serializers.DaySerializer]) -> tuple[date, dict[str, Any]]:
        filters = validated(shape, self.request.query_params)
        return filters.pop("on", None) or clock.today(), filters


class AccountGroup(GroupView):
    @extend_schema(
        parameters=[serializers.DaySerializer],
        responses={200: serializers.AccountGroupSerializer, **refusals(400, 404)},
    )
    def get(self, request: Request, symbol: str) -> Response:
        """The group that one of the firm's accounts is in on a day. Staff may ask about any account."""
        try:
            on, _ = self.query(serializers.DaySerializer)
        except ValidationError:
            selectors.account_of(self.actor, symbol)  # a 404 comes first
            raise
        lookup = selectors.lookup_of_own_account(self.actor, symbol, on)
        account, group = lookup.found.popitem()
        shown = None
        if group:
            shown = shared(serializers.GroupSerializer).to_representation(group)
            shown["request"] = lookup.request_ids[group.id]
        return Response({"account": account, "on": on.isoformat(), "group": shown})


class GroupList(GroupView):
    # Not by the dated row, which a decision can replace between two pages.
    ordering = ("group_id",)

    @extend_schema(
        operation_id="groups_list",
        parameters=[serializers.GroupFilterSerializer],
        responses={200: DatedGroupSerializer(many=True), **refusals(400, 404)},
    )
    def get(self, request: Request) -> Response:
        """The groups that hold one of the firm's accounts on a day. Staff see all."""
        on, filters = self.query(serializers.GroupFilterSerializer)
        page = self.paginate_queryset(selectors.groups_of(self.actor, on, **filters)) or []
        standings = history.standings(self.actor, [row.group_id for row in page], on)
        context = {"request_ids": {pk: each.cause.request_id for pk, each in standings.items()}}
        groups = DatedGroupSerializer(selectors.with_accounts(page, on), many=True, context=context)
        return self.get_paginated_response(groups.data)


class GroupDetail(GroupView):
    @extend_schema(
        parameters=[serializers.DaySerializer], responses={200: DatedGroupSerializer, **refusals(400, 404)}
    )
    def get(self, request: Request, id: int) -> Response:
        """A group on a day. It is not found on a day before it starts or after it ends."""
        on, _ = self.query(serializers.DaySerializer)
        group = selectors.group_of(self.actor, id, on)
        context = {"request_ids": {id: history.request_id_behind(self.actor, id, on)}}
        return Response(DatedGroupSerializer(group, context=context).data)

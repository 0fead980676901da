"""Sizes are checked before items. In tests/production, every route gets its largest body."""

import pytest
from rest_framework import serializers

from accounts.models import TradingAccount
from core.api import StrictSerializer, validated
from core.api.errors import MORE_ERRORS
from core.api.schema import AutoSchema
from mtp.api.serializers import ListedGroupSerializer
from tests.core.api.openapi import operations, parts
from tests.market.trading import post_order
from tests.mtp.filing import SIGNED


def file_groups(cast, groups):
    return cast.alpha.api.post("/api/v1/requests/", {"kind": "enable", "groups": groups, **SIGNED})


def test_the_schema_states_a_limit_for_every_array_and_text_of_a_request():
    shapes = [(each.path, *part) for each in operations() for body in each.bodies for part in parts(body)]
    arrays = {path: shape.get("maxItems") for _, path, shape in shapes if shape.get("type") == "array"}
    assert arrays.items() >= {("flags",): 16, ("groups",): 5000, ("groups", 0, "accounts"): 5000}.items()
    limits = {"array": {"maxItems"}, "string": {"maxLength", "enum"}}
    assert [
        each for each in shapes if not limits.get(each[2].get("type"), {"type", "oneOf"}) & each[2].keys()
    ] == []


class Careless(StrictSerializer):
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))


@pytest.mark.parametrize(
    ("rows", "errors"),
    [
        ([[]] * 101, ["Ensure this field has no more than 100 elements."]),
        ([["a"] * 51] * 2, ["List at most 100 items in one request."]),
        ([["a" * 101]], {0: {0: ["Ensure this field has no more than 100 characters."]}}),
        ([[["a"]]], {0: {0: ["Give a single value, not a list or an object."]}}),
    ],
)
def test_a_serializer_that_declares_no_limit_has_one(rows, errors):
    with pytest.raises(serializers.ValidationError) as refusal:
        validated(Careless, {"rows": rows})
    assert refusal.value.detail == {"rows": errors}


def test_the_default_limits_are_allowed_and_stated():
    assert validated(Careless, {"rows": [["a" * 100]] * 100})
    shape = AutoSchema()._map_serializer_field(Careless().fields["rows"], "request")
    assert (shape["maxItems"], shape["items"]["maxItems"], shape["items"]["items"]["maxLength"]) == (100,) * 3


def test_too_many_flags_are_refused_with_the_orders_other_faults(cast):
    answer = post_order(cast.alpha, "AAAA", "up", flags=[0] * 1000)
    assert answer.json() == {
        "flags": ["Ensure this field has no more than 16 elements."],
        "side": ['"up" is not a valid choice.'],
    }


def test_the_total_of_accounts_is_checked_before_any_group(cast, monkeypatch):
    monkeypatch.setattr(ListedGroupSerializer, "run_validation", lambda *_: pytest.fail("a group was read"))
    answer = file_groups(cast, [{"accounts": ["A"] * 2501, "default_action": "N"}] * 2)
    assert answer.json() == {"groups": ["List at most 5,000 accounts in one request."]}


@pytest.mark.slow
def test_a_request_at_the_limit_is_filed(cast):
    symbols, permit = [f"A{n}" for n in range(5000)], cast.alpha.firm.permits.get()
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=each) for each in symbols)
    groups = [{"accounts": half, "default_action": " n "} for half in (symbols[:2500], symbols[2500:])]
    assert len(file_groups(cast, groups).json()["accounts"]) == 5000


def test_a_report_holds_the_first_hundred_messages_and_says_so(cast):
    answer = file_groups(cast, [{}] * 200).json()
    assert list(answer["groups"]) == [str(index) for index in range(50)]
    assert answer["non_field_errors"] == [MORE_ERRORS]
    assert "non_field_errors" not in file_groups(cast, [{}] * 50).json()


def test_a_long_value_is_not_repeated(cast):
    answer = cast.alpha.api.get(f"/api/v1/accounts/{'A' * 50_000}/")
    assert (answer.status_code, len(answer.content) < 600) == (404, True)


def test_a_number_too_long_to_read_is_named_in_plain_words(cast):
    answer = cast.alpha.api.generic(
        "POST", "/api/v1/orders/", f'{{"qty": {"9" * 10_000}}}', "application/json"
    )
    assert answer.json() == {"detail": "The body is not valid JSON: a number has 10,000 digits"}

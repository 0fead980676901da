"""Reads the body that files a request, so that one 400 names all its faults.

The serializer checks types, and the service checks sense. A body that the serializer refuses never reaches
the service, so the parts of it that can be read are put through the service's checks here.
"""

from typing import Any

from django.core.exceptions import ValidationError as ServiceError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField
from rest_framework.serializers import Serializer, as_serializer_error

from accounts.models import Firm
from core.api import validated
from mtp import proposals, validation
from mtp.api import serializers
from mtp.models import Kind

Errors = dict[Any, Any]


def read_filing(firm: Firm, data: Any, key: str) -> tuple[Kind, dict[str, Any]]:
    """The kind of request, and the arguments of its service."""
    kind = Kind(validated(serializers.KindSerializer, data)["kind"])
    shape = serializers.EnableSerializer if kind == Kind.ENABLE else serializers.DisableSerializer
    try:
        form = validated(shape, data)
    except ValidationError as refusal:
        raise ValidationError(_all_faults(firm, kind, shape(), data, key, refusal)) from None
    del form["kind"]
    return kind, form


def _all_faults(
    firm: Firm, kind: Kind, shape: Serializer, data: Any, key: str, refusal: ValidationError
) -> Errors:
    errors: Errors = as_serializer_error(refusal)
    # An unknown key stops the serializer before it has looked at the others.
    readable = _readable(shape, data, errors)
    if kind == Kind.ENABLE and "groups" in errors:
        readable["groups"] = _readable_groups(data.get("groups"))
    problems = validation.Problems()
    name, title = (readable.get(each, "") for each in ("signer_name", "signer_title"))
    validation.signer(problems, name, title, readable.get("acknowledged", False))
    validation.key(problems, key)
    listing = {each: readable.get(each, ()) for each in ("groups", "accounts")}
    proposals.note_faults(
        problems, firm, kind, **listing, start_date=readable.get("start_date"), permit=readable.get("permit")
    )
    for field, faults in problems.by_field().items():
        if field == "groups" and field in errors:
            _add_to_groups(errors[field], faults)
        else:
            errors.setdefault(field, [fault.message for fault in faults])
    return errors


def _readable(shape: Serializer, data: Any, errors: Errors) -> dict[str, Any]:
    """The values that are of the right type. The faults of the others are added to `errors`."""
    values = {}
    for name, field in shape.fields.items():
        if name not in errors:
            try:
                values[name] = field.run_validation(field.get_value(data))
            except ValidationError as fault:
                errors[name] = fault.detail
            except SkipField:
                pass
    return values


def _readable_groups(listed: Any) -> list[dict[str, Any]]:
    """What can be read of each group of a list that has faults. Nothing, if the list is over its limits."""
    if not isinstance(listed, list) or len(listed) > validation.MAX_ACCOUNTS:
        return []
    groups = [each if isinstance(each, dict) else {} for each in listed]
    symbols: list[Any] = [
        each["accounts"] if isinstance(each.get("accounts"), list) else [] for each in groups
    ]
    if sum(map(len, symbols)) > validation.MAX_ACCOUNTS:
        return []
    return [
        {
            "id": each.get("id") if _is_word(each.get("id")) else None,
            "accounts": [str(symbol) for symbol in accounts if _is_word(symbol)],
            "default_action": str(each["default_action"]) if _is_word(each.get("default_action")) else "",
        }
        for each, accounts in zip(groups, symbols, strict=True)
    ]


def _is_word(value: Any) -> bool:
    return isinstance(value, str | int) and len(str(value)) <= validation.MAX_TYPED_SYMBOL_LENGTH


def _add_to_groups(errors: Any, faults: list[ServiceError]) -> None:
    """Puts each fault with its group's errors, which the serializer keeps by index and then by key."""
    if isinstance(errors, list) and any(isinstance(each, dict) for each in errors):
        errors = dict(enumerate(errors))  # as older releases of REST framework give them
    if not isinstance(errors, dict) or not all(isinstance(index, int) for index in errors):
        return  # the list itself is at fault
    added: dict[tuple[int, str], list[str]] = {}
    for fault in faults:
        if place := validation.place_of(fault):
            index, part = place
            added.setdefault((index, "accounts" if part == "own" else part), []).extend(fault.messages)
    for (index, part), messages in added.items():
        if isinstance(of_group := errors.setdefault(index, {}), dict):
            of_group.setdefault(part, messages)

"""The people whom a bulletin's readers may ask. An editor types one on each line."""

import re
from typing import Any, TypedDict

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from core import limits

MAX_CONTACTS = 20
MAX_LINE_LENGTH = limits.MAX_TITLE_LENGTH + limits.MAX_EMAIL_LENGTH
EXAMPLE = "Trading Operations desk, (312) 555-0100, operations@example.com"
EMAIL = re.compile(r"[^\s,;|<>()]+@[^\s,;|<>()]*[^\s,;|<>().]")
PHONE = re.compile(r"\+?\(?(?:\d[ ().-]{0,2}){6,14}\d(?: ?(?:x|ext\.?) ?\d{1,6})?", re.ASCII)
SEPARATORS = " \t,;|:<>-"


class Contact(TypedDict):
    # A person with their title, or a desk.
    name: str
    phone: str
    email: str


def parse(text: str) -> list[Contact]:
    """Reads typed lines, or raises ValidationError with the fault of each."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) > MAX_CONTACTS:
        raise ValidationError(f"Give at most {MAX_CONTACTS} contacts.")
    if any(len(line) > MAX_LINE_LENGTH for line in lines):
        raise ValidationError(f"Keep each contact's line to {MAX_LINE_LENGTH} characters.")
    found = [_from_line(line) for line in lines]
    validate(found)
    return found


def _from_line(line: str) -> Contact:
    email, rest = _take(EMAIL, line)
    phone, name = _take(PHONE, rest)
    return {"name": name, "phone": phone, "email": email}


def _take(pattern: re.Pattern[str], line: str) -> tuple[str, str]:
    """The last thing in the line that fits the pattern, and the line without it."""
    found = list(pattern.finditer(line))
    if not found:
        return "", line
    around = (line[: found[-1].start()].strip(SEPARATORS), line[found[-1].end() :].strip(f"{SEPARATORS}."))
    return found[-1][0], ", ".join(filter(None, around))


def as_lines(contacts: list[Contact]) -> str:
    return "\n".join(
        ", ".join(filter(None, (each["name"], each["phone"], each["email"]))) for each in contacts
    )


def validate(contacts: Any) -> None:
    if not isinstance(contacts, list) or len(contacts) > MAX_CONTACTS or not all(map(_is_contact, contacts)):
        raise ValidationError(
            f"Give a list of at most {MAX_CONTACTS} contacts, each with name, phone and email."
        )
    faults = [
        f"Contact {place} {fault}." for place, each in enumerate(contacts, 1) if (fault := _fault(each))
    ]
    if faults:
        raise ValidationError(faults)


def _is_contact(value: Any) -> bool:
    has_keys = isinstance(value, dict) and value.keys() == Contact.__required_keys__
    return has_keys and all(isinstance(each, str) for each in value.values())


def _fault(contact: Contact) -> str:
    if not contact["name"]:
        return "needs the name of a person or a desk"
    if len(contact["name"]) > limits.MAX_TITLE_LENGTH:
        return f"has a name of over {limits.MAX_TITLE_LENGTH} characters"
    if not contact["phone"] and not contact["email"]:
        return "needs a phone number or an e-mail address"
    if contact["phone"] and not PHONE.fullmatch(contact["phone"]):
        return "has a phone number that cannot be read"
    try:
        if contact["email"]:
            validate_email(contact["email"])
    except ValidationError:
        return "has an e-mail address that is not valid"
    return ""

"""The tags that each type of FIX message may carry, found by trying every tag on the gateway's checks."""

from gateway.fix.dictionary import fault_in
from gateway.fix.framing import Message, frame

HEADER = "49=ALPHA|56=CHX|34=1|52=20131127-16:00:00|"
# The least that each type needs. A type that came to need more would lose all its tags here.
BODIES = {
    "0": "",
    "1": "112=a|",
    "2": "7=1|16=0|",
    "3": "45=1|",
    "4": "36=1|",
    "5": "",
    "A": "98=0|108=30|",
    "D": "11=a|55=XYZ|54=1|40=2|",
    "F": "41=a|11=b|55=XYZ|54=1|",
    "G": "41=a|11=b|55=XYZ|54=1|40=2|",
    "H": "11=a|55=XYZ|54=1|",
}
TAGS = [*range(1, 1000), *range(7900, 8000)]
# SessionRejectReason: an invalid tag, one that is not for this type, and an undefined one.
TAG_REFUSED = ("0", "2", "3")


def _fault(kind, extra_field=""):
    """The extra field goes between the header and the body, where it can belong to either."""
    return fault_in(Message(frame(f"35={kind}|{HEADER}{extra_field}{BODIES[kind]}".replace("|", "\x01"))))


def accepted_tags(listing, tree):
    for kind in BODIES:
        if _fault(kind):
            continue
        for tag in TAGS:
            fault = _fault(kind, f"{tag}=1|")
            if not (fault and fault.reason and fault.reason.value in TAG_REFUSED):
                listing.offer(f"35={kind} takes {tag}")

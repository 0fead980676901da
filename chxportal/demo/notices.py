"""The demo's bulletins, oldest first: the series, the title and the text."""

from typing import Any

from bulletins import standard_text

BULLETINS = [
    (
        "participant",
        "Match Trade Prevention requests are filed online",
        """\
An authorized principal can switch Match Trade Prevention (MTP) on or off in this portal.

## Choosing a default action

| Action | When two orders of one group would trade |
| --- | --- |
| N | the incoming order is cancelled |
| O | the resting order is cancelled |
| B | both are cancelled |

A change starts with a trading day, and **never on the day that we receive it**.
""",
    ),
    (
        "memorandum",
        "MTP does not replace supervision",
        """\
MTP helps a firm avoid trading with itself. The firm still has to watch for wash trades.[^1]

Two orders of one group can trade when:

- the incoming order is marked I;
- one is a principal order, and the other is an agency or riskless principal order;
- the incoming order has a sublevel that the resting order lacks;
- they meet in a SNAP auction, or are the two sides of a cross. MTP does not apply there.

[^1]: See Article 6, Rule 5, on supervision.
""",
    ),
    (
        "legal",
        "Groups that span firms need every firm's signature",
        """\
A request counts as received when its last signature is given. Until then it waits on the home page of
each firm that has yet to sign.

A firm can always take its own accounts out of a group, with no other signature.

## A sample of a rule change

Added text is underlined. Deleted text is in [brackets].

* * *

(a) A group is formed at the request of <del>the permit holder</del> <ins>every permit holder</ins> whose
accounts it holds.[^1]

<ins>(b) A permit holder may take its own accounts out of a group by itself.</ins>

[^1]: This wording is made up for the demo.
""",
    ),
    (
        "participant",
        "Trading hours",
        """\
| Session | From | To |
| --- | --- | --- |
| Early | 06:00 CT | 08:30 CT |
| Regular | 08:30 CT | 15:00 CT |
| Late | 15:00 CT | 15:15 CT |

On an early-close day the regular session ends at 12:00 CT. Orders expire when the late session ends.
""",
    ),
]

CIRCULAR: dict[str, Any] = {
    "series": "etf",
    "title": "Great Lakes Sample Water Fund to begin trading",
    "security": "Great Lakes Sample Water Fund",
    "symbol": "WATR",
    "issuer": "Sample Funds Trust",
    "listing_market": "Sample Listing Exchange",
    "issuer_website": "https://www.example.com",
    "body": standard_text.CIRCULAR,
    "contacts": [
        {"name": "Market Regulation desk", "phone": "(312) 555-0101", "email": "regulator@example.com"}
    ],
}

"""The demo's bulletins, oldest first: whether Market Regulation publishes it, its title, its text."""

BULLETINS = [
    (
        False,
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
        True,
        "MTP does not replace supervision",
        """\
MTP helps a firm avoid trading with itself. The firm still has to watch for wash trades.

Two orders of one group can trade when:

- the incoming order is marked I;
- one is principal and the other is not;
- the incoming order has a sublevel that the resting order lacks.
""",
    ),
    (
        False,
        "Groups that span firms need every firm's signature",
        """\
A request counts as received when its last signature is given. Until then it waits on the home page of
each firm that has yet to sign.

A firm can always take its own accounts out of a group, with no other signature.
""",
    ),
    (
        False,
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

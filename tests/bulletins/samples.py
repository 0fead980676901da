"""A week of bulletins with the structure of the exchange's issue of 22 November 2013."""

from bulletins import services
from bulletins.models import Bulletin, Subscriber
from tests.confirming import confirmation

RULE_CHANGE = """\
The exchange has filed a rule change, SR-CHX-2013-20, which is operative on 2 December 2013.

Added text is underlined. Deleted text is in [brackets].

## Article 1. Definitions

* * *

### Rule 1

a. to ~~gg.~~ ++kk.++ Unchanged

<ins>

ll. A *Trading Account* is one from which a permit's holder sends orders.

> (i) An account belongs to at most one group.[^group]
>
> > (a) A change starts on a later trading day.

</ins>

A request is decided within <del>five</del> <ins>two</ins> trading days.

[^group]: A group may hold a single account.
"""
MEMORANDUM = """\
Match Trade Prevention (MTP) starts on 2 December 2013.[^1] It works only in the matching system.[^2]

## Questions and answers

**Q1. When does MTP stop a match?**

A1. See the chart, and <u>read the filing</u>.[^1]

| Ex. | Account | Action | Level | Account | Action | Level | MTP[^3] | Group | Same level | Outcome |
| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |
{rows}

[^1]: See filing SR-CHX-2013-20.
[^2]: It does not apply in auctions or to crosses.[^4]
[^3]: The incoming order asks for an action.
[^4]: More is at <https://example.com/mtp>.
""".format(
    rows="\n".join(
        f"| {n} | AAAA | N | 1 | AAAA | <any> | 1 | Yes | Yes | Yes | Cancel incoming |" for n in range(1, 50)
    )
)
CIRCULAR = {
    "title": "Sample Bond Fund to begin trading",
    "security": "Sample Bond Fund",
    "symbol": "BOND",
    "issuer": "Sample Trust",
    "issuer_website": "www.example.com",
    "listing_market": "Sample Listing Exchange",
    "first_trading_day": "2013-11-29",
    "contacts": "Chief Regulatory Officer, (312) 555-0102",
}


def write_and_publish(person, form_url, **typed):
    """Fills in what is typed, leaves the rest of the form as it came, and confirms."""
    offered = {field.name: field.value() or "" for field in person.web.get(form_url).context["form"]}
    confirm = f"{person.web.post(form_url, offered | typed).url}publish/"
    return person.web.post(confirm, confirmation(person, confirm)).url


def publish_week(cast):
    """Returns the addresses of the rule change, the memorandum, the circular and the issue."""
    Subscriber.objects.create(email="reader@example.com", key="key", active=True)
    services.sweep()
    new, author = "/bulletins/drafts/new", cast.regulator
    return (
        write_and_publish(author, f"{new}/legal/", title="A rule change for MTP", body=RULE_CHANGE),
        write_and_publish(
            author,
            f"{new}/memorandum/",
            title="MTP is available",
            body=MEMORANDUM,
            contacts="Trading Operations, (312) 555-0100\nVice President, Market Regulation, vp@example.com",
        ),
        write_and_publish(author, f"{new}/etf/", **CIRCULAR),
        write_and_publish(
            cast.ops,
            f"{Bulletin.objects.get(series='weekly').get_absolute_url()}edit/",
            body="Fees are due in ~~five~~ <ins>ten</ins> days.[^1]\n\n[^1]: Trading days.",
            contacts="Member Regulation, (312) 555-0101, members@example.com",
        ),
    )

"""What a bulletin shows, for its page, its preview and its PDF alike."""

from typing import Any, NamedTuple

from bulletins import selectors, text, weekly
from bulletins.models import Bulletin, Series
from core import clock, pdf
from core.wording import long_day, long_moment


class Fact(NamedTuple):
    label: str
    value: str
    is_link: bool = False


def facts(bulletin: Bulletin) -> list[Fact]:
    """An ETF circular's table of facts. Other bulletins have none."""
    if bulletin.series != Series.ETF or bulletin.first_trading_day is None:
        return []
    found = [
        Fact("Security", bulletin.security),
        Fact("Symbol", bulletin.symbol),
        Fact("Issuer", bulletin.issuer),
        Fact("Issuer's website", bulletin.issuer_website, is_link=True),
        Fact("Primary listing market", bulletin.listing_market),
        Fact("First trading day", long_day(bulletin.first_trading_day)),
    ]
    return [fact for fact in found if fact.value]


def page(bulletin: Bulletin) -> dict[str, Any]:
    return {
        "bulletin": bulletin,
        "facts": facts(bulletin),
        "contents": weekly.contents(bulletin, clock.now()) if bulletin.is_weekly else None,
        "exhibits": selectors.exhibits_of(bulletin),
        "corrections": selectors.corrections_of(bulletin),
    }


def as_pdf(bulletin: Bulletin) -> bytes:
    """A bulletin as a PDF. A weekly issue carries the full text of its items."""
    contents = page(bulletin)["contents"]
    listed = (
        [notice["reference"] for section in contents["sections"] for notice in section["notices"]]
        if contents
        else []
    )
    return pdf.render(
        "bulletin",
        {
            "contents": contents,
            "parts": [_part(bulletin), *(_part(selectors.by_reference(each)) for each in listed)],
        },
    )


def _part(bulletin: Bulletin) -> dict[str, Any]:
    return {
        "name": str(bulletin),
        "title": bulletin.title,
        "from": bulletin.get_department_display(),
        "at": long_moment(bulletin.published_at) if bulletin.published_at else "Not published",
        "corrects": bulletin.corrects and str(bulletin.corrects),
        "facts": facts(bulletin),
        "masthead": text.as_page_tree(bulletin.masthead),
        "body": text.as_page_tree(bulletin.body),
        "contacts": bulletin.contacts,
        "exhibits": [exhibit.title for exhibit in selectors.exhibits_of(bulletin)],
    }

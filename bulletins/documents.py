"""What a bulletin shows, for its page, its preview and its PDF alike."""

from typing import Any

from bulletins import selectors, text, weekly
from bulletins.models import Bulletin, Series
from core import clock, pdf
from core.wording import long_day, long_moment


def facts(bulletin: Bulletin) -> list[tuple[str, str]]:
    """An ETF circular's table of facts. Other bulletins have none."""
    if bulletin.series != Series.ETF or bulletin.first_trading_day is None:
        return []
    return [
        ("Security", bulletin.security),
        ("Symbol", bulletin.symbol),
        ("Issuer", bulletin.issuer),
        ("Primary listing market", bulletin.listing_market),
        ("First trading day", long_day(bulletin.first_trading_day)),
    ]


def page(bulletin: Bulletin) -> dict[str, Any]:
    return {
        "bulletin": bulletin,
        "facts": facts(bulletin),
        "contents": weekly.contents(bulletin, clock.now()) if bulletin.is_weekly else None,
        "exhibits": selectors.exhibits_of(bulletin),
        "corrections": selectors.corrections_of(bulletin),
    }


def as_pdf(bulletin: Bulletin) -> bytes:
    """A bulletin as a PDF. A weekly issue carries the full text of its notices."""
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
        "body": text.as_tree(bulletin.body),
        "exhibits": [exhibit.title for exhibit in selectors.exhibits_of(bulletin)],
    }

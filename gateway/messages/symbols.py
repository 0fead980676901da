"""Symbol (55) and SymbolSfx (65), to and from the venue's own symbols. Only a suffix costs a query."""

from gateway.fix import tags
from gateway.fix.framing import Message
from market import selectors, symbology, symbols
from market.models import Security


def symbol_parts(message: Message) -> tuple[str, str] | None:
    """Symbol and SymbolSfx as they were sent, if there is a suffix."""
    return (message[tags.SYMBOL], message[tags.SYMBOL_SFX]) if tags.SYMBOL_SFX in message else None


def symbol_of(message: Message) -> str:
    """The venue's symbol for a message: BRK.B for BRK with B, and ABR$D for ABR with PRD."""
    parts = symbol_parts(message)
    return symbol_for(*parts) if parts else message[tags.SYMBOL].upper()


def symbol_for(root: str, suffix: str) -> str:
    """The security with this root and suffix, or else the two joined, which no engine knows.

    One that trades comes before one that has yet to start or has ended.
    """
    return (
        symbols.with_suffix(selectors.admitted_securities(), root, suffix)
        or symbols.with_suffix(Security.objects.all(), root, suffix)
        or f"{root}.{suffix}".upper()
    )


def fields_for(symbol: str, *, joins_suffix: bool) -> dict[str, str]:
    """How a security is named to the routing broker: by its root and CMS suffix, unless that joins them.

    It is split only if the broker's echo will be read as the same security.
    """
    root, rest = symbology.split(symbol)
    if rest and not joins_suffix:
        name = Security.objects.filter(symbol=symbol).values_list("name", flat=True).first() or ""
        suffix = symbology.suffix_of(symbol, name)
        if suffix and symbol_for(root, str(suffix)) == symbol:
            return {tags.SYMBOL: root, tags.SYMBOL_SFX: str(suffix)}
    return {tags.SYMBOL: symbol}

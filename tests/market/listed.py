"""Securities with each kind of suffix, as the US symbol directories write them."""

from market.models import Security

LONG_NAME = (
    "Example Bancorp, Inc. Depositary Shares, each representing a 1/1,000th ownership interest in a share of "
    "6.375% Fixed-to-Floating Rate Non-Cumulative Perpetual Preferred Stock, Series D, with a liquidation "
    "preference of $25,000.00 for each share"
)
NAMES = {
    "ABR": "Arbor Common Stock",
    "ABR$D": LONG_NAME,
    "ABR$E": "Arbor Series E Preferred Stock",
    "ABRA": "Cadabra Common Stock",
    "AACT.U": "Ares Units, each consisting of one Class A ordinary share and one-half of one warrant",
    "AACT.W": "Ares Redeemable Warrants",
    "BC$C": "Brunswick Notes due 2049",
    "BCPC": "Balchem Common Stock",
    "BF.A": "Brown Class A Common Stock",
    "BRK.A": "Berkshire Common Stock",
    "BRK.B": "Berkshire New Common Stock",
    "CELG.R": "Celgene Contingent Value Rights",
    "ETI$": "Entergy Series A Preferred Stock",
    "MKC.V": "McCormick Common Stock",
    "NE.A": "Noble Tranche 2 Warrants",
    "NE.W": "Noble Tranche 1 Warrants",
    "NXG.V": "Infrastructure Fund Rights when issued",
    "ZZ": "Abrasives of Berkshire Common Stock",
}
# Each mark, beside the symbol that is left if the mark is lost; and words that other programs misread.
MARKED = dict.fromkeys(
    ["Q", "Q+", "Q+A", "Q#", "Q^#", "Q=", "Q-A*", "Q$", "Q.", "ADD", "NA", "TRUE"], LONG_NAME
)


def add_securities(names: dict[str, str] = NAMES) -> None:
    Security.objects.bulk_create(Security(symbol=symbol, name=name) for symbol, name in names.items())

"""Securities for the benchmarks: the real US symbol directories if they are at hand, or invented ones."""

import os
import random
from pathlib import Path
from string import ascii_uppercase

REAL_COUNT = 11_546
DIRECTORIES = [
    Path(os.environ.get("CHX_MARKET_DATA", ""), name) for name in ("nasdaqlisted.txt", "otherlisted.txt")
]
SYLLABLES = "al ar bor cor den fi gen ix lu mar no or pha ra sol tek um ver wa zy".split()  # noqa: SIM905
TRADES = ["Bancorp", "Energy", "Holdings", "Pharmaceuticals", "Realty Trust", "Technologies"]
# The suffix, the end of the name, and how many in a hundred are of the kind.
KINDS = [
    ("", "Inc. - Common Stock", 55),
    ("", "Exchange-Traded Fund Trust Short Duration Income ETF", 35),
    ("$A", "Inc. Depositary Shares, each a 1/1,000th interest in a share of 6.375% Preferred Stock", 5),
    (".W", "Corp. Warrants, each exercisable for one Class A share at $11.50", 3),
    (".B", "Inc. Class B Common Stock", 2),
]


def are_real() -> bool:
    return all(path.is_file() for path in DIRECTORIES)


def names() -> dict[str, str]:
    """Names by symbol, in a fixed random order, so that the first few are a fair sample."""
    chance = random.Random(1)
    found = list((_real() if are_real() else _invented(chance)).items())
    chance.shuffle(found)
    return dict(found)


def _real() -> dict[str, str]:
    # The first line is the titles, and the last says when the file was made.
    rows = [line.split("|") for path in DIRECTORIES for line in path.read_text().splitlines()[1:-1]]
    return {row[0]: row[1].strip() for row in rows}


def _invented(chance: random.Random) -> dict[str, str]:
    found: dict[str, str] = {}
    while len(found) < REAL_COUNT:
        [(suffix, kind, _)] = chance.choices(KINDS, [share for *_, share in KINDS])
        root = "".join(chance.choices(ascii_uppercase, k=chance.choice((3, 4, 4))))
        issuer = "".join(chance.choices(SYLLABLES, k=3)).capitalize()
        found[root + suffix] = f"{issuer} {chance.choice(TRADES)} {kind}"
    return found

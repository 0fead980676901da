"""The short cut to a search's first few securities."""

import pytest

from market import symbols
from market.models import Security

NAMES = {
    "A": "Agilent",
    "AA": "Alcoa",
    "ABR": "Arbor",
    "ABR$D": "Arbor Preferred",
    "BA": "Boeing",
    "Z": "A Zed Café",
}


@pytest.fixture
def securities(db):
    Security.objects.bulk_create(Security(symbol=symbol, name=name) for symbol, name in NAMES.items())
    return Security.objects.all()


@pytest.mark.parametrize("text", ["", "a", "abr", "ABRpD", "abr d", "arbor", "café", "$", "%", "ß"])
def test_it_gives_what_the_whole_search_does(securities, text):
    for count in range(1, len(NAMES) + 2):
        assert symbols.best(securities, text, count) == list(symbols.matches(securities, text)[:count])


def test_names_are_searched_only_if_the_symbols_are_too_few(securities, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert [each.symbol for each in symbols.best(securities, "a", 4)] == ["A", "AA", "ABR", "ABR$D"]
    with django_assert_num_queries(2):
        assert symbols.best(securities, "a", 5)[-1].symbol == "Z"

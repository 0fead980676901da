"""An address of a list that worked on a release still filters as it did, and exports the same columns."""


def test_each_list_keeps_its_filters_and_their_choices(old, upgraded):
    assert {"q", "status", "status=filled"} <= old.lists["alpha", "/orders/"].filters
    lost = {key: was.filters - upgraded.first_lists[key].filters for key, was in old.lists.items()}
    assert {key: names for key, names in lost.items() if names} == {}


def test_each_export_keeps_its_columns_in_their_places(old, upgraded):
    assert all(len(was.columns) > 1 for was in old.lists.values())
    now = {key: upgraded.first_lists[key].columns[: len(was.columns)] for key, was in old.lists.items()}
    assert now == {key: was.columns for key, was in old.lists.items()}


def test_a_firms_exports_hold_the_same_cells(old, upgraded):
    addresses = (
        "/orders/ /requests/ /groups/ /trading-accounts/ /prevented-matches/ /prevented-matches/by-day/"
    )
    for address in addresses.split():
        was, now = old.lists["alpha", address], upgraded.first_lists["alpha", address]
        assert was.rows
        assert [row[: len(was.columns)] for row in now.rows] == was.rows

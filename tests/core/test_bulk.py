"""A bulk insert stores the same values whether it has one row, a few, or enough for PostgreSQL's COPY."""

import pytest
from django.db import IntegrityError, transaction

from core import bulk, clock
from market.models import Order

AWKWARD = "a\tb\n\\N\\.\r\"é'"


@pytest.mark.parametrize("count", [1, 2, bulk.MIN_COPIED_ROWS, bulk.SQLITE_GROUP_ROWS + 1])
def test_values_are_stored_as_given_and_a_repeated_key_is_refused(cast, count):
    given = {"client_order_id": AWKWARD, "terms": {AWKWARD: [None]}, "at": clock.now(), "price": None}
    given |= {"reason": "", "status": Order.Status.FILLED, "chx_only_by_default": True}
    insert = bulk.Insert(Order, [Order(id=str(n), seq=n, qty=1, leaves=0, **given) for n in range(count)])
    insert.run()
    assert list(Order.objects.values(*given)) == [given] * count
    with pytest.raises(IntegrityError), transaction.atomic():
        insert.run()

"""Finds out that a `client_order_id` is unused, without waiting for the projections."""

from functools import cache

import msgspec
from django.db import connection

from core import sql
from market.projections import projector

# One statement sees one moment, so an order is either in the table or in a row past its shard's cursor.
_MAY_BE_USED = """
SELECT 1 FROM market_order
WHERE LOWER(client_order_id) = LOWER(%(id)s) AND firm_id = %(firm)s
UNION ALL
SELECT 1 FROM market_cursor c WHERE CASE
    WHEN (SELECT MAX(number) FROM market_batch WHERE shard = c.shard) > c.batch_number + %(rows)s THEN TRUE
    WHEN (SELECT SUM(LENGTH(b.events)) {backlog}) > %(bytes)s THEN TRUE
    ELSE (SELECT MAX({search}) {backlog}) > 0
END
"""
_BACKLOG = """FROM market_batch b
    WHERE b.shard = c.shard AND b.number > c.batch_number AND b.number <= c.batch_number + %(rows)s"""
_SEARCHES = {"sqlite": "instr(b.keys, %(key)s)", "postgresql": "position(%(key)s in b.keys)"}


@cache
def _statement(vendor: str) -> str:
    return _MAY_BE_USED.format(backlog=_BACKLOG, search=_SEARCHES[vendor])


def is_surely_unused(firm_id: int | None, client_order_id: str, key: str) -> bool:
    """Whether no journal holds an order with this id, which the hosts know by `key`.

    False is only a doubt. It is also the answer while the backlog is still small enough for the caller to
    take in, and too large to search for every order.
    """
    values = {
        "firm": firm_id,
        "id": client_order_id,
        "key": msgspec.json.encode(key),
        "rows": projector.CLOSE_ROWS // 2,
        "bytes": projector.CLOSE_BYTES // 2,
    }
    return not sql.rows(_statement(connection.vendor), values)

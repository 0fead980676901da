"""The live orders, by id.

A dict would do, but took a fifth of the instructions of a command. Here each order is its own entry, chained
to the others in its bucket, and the decoder has already hashed the id.
"""

from typing import Final, final

from mypy_extensions import i64

from engine.state.book import Order

MIN_BUCKETS: Final = 1024  # a power of two, as every later size is


def key_of(id: str) -> i64:
    """The id's hash. It differs from run to run, so nothing that is emitted or saved may depend on it."""
    return hash(id) & 0x3FFF_FFFF


@final
class OrderIndex:
    def __init__(self) -> None:
        self.count: i64 = 0
        self._mask: i64 = MIN_BUCKETS - 1
        self._buckets: list[Order | None] = [None] * MIN_BUCKETS

    def find(self, id: str, key: i64) -> Order | None:
        order = self._buckets[key & self._mask]
        while order is not None and (order.key != key or order.id != id):
            order = order.next_in_bucket
        return order

    def add(self, order: Order) -> None:
        """Index a new order. No live order may have its id."""
        if 2 * self.count > self._mask:
            self._grow()
        self.count += 1
        self._chain(order)

    def remove(self, order: Order) -> None:
        self.count -= 1
        bucket = order.key & self._mask
        before = self._buckets[bucket]
        if before is order:
            self._buckets[bucket] = order.next_in_bucket
        else:
            while before is not None and before.next_in_bucket is not order:
                before = before.next_in_bucket
            assert before is not None, "only a live order can be removed"
            before.next_in_bucket = order.next_in_bucket
        order.next_in_bucket = None

    def unordered(self) -> list[Order]:
        orders: list[Order] = []
        for order in self._buckets:
            while order is not None:
                orders.append(order)
                order = order.next_in_bucket
        return orders

    def _chain(self, order: Order) -> None:
        bucket = order.key & self._mask
        order.next_in_bucket = self._buckets[bucket]
        self._buckets[bucket] = order

    def _grow(self) -> None:
        orders = self.unordered()
        self._buckets = [None] * (2 * len(self._buckets))
        self._mask = len(self._buckets) - 1
        for order in orders:
            self._chain(order)

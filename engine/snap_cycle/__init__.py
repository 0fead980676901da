"""SNAP, the Sub-second Non-displayed Auction Process (Article 18): a call auction in one security.

It lets a large order meet all the interest, here and at other markets, at one price and unseen. A Start
SNAP order begins a cycle, or the exchange does after a review (review.py). A cycle has five stages:

    1. beginning      continuous trading stops; orders move to the SNAP book   snap_orders/entry.py
    2. acceptance     for 475 to 525 ms, eligible orders join that book        snap_orders/entry.py
    3. pricing and    the price that executes the most shares is found;        price.py, auction.py
       satisfaction   away quotes are routed to, and awaited up to 200 ms
    4. matching       the orders still here trade at that price, with no MTP   auction.py
    5. transition     the rest return to the book, and the FIFO queue is run   transition.py

Only acceptance and satisfaction take time. The engine never waits, so each is a timer in `Venue.cycles`,
and `Cycle.accepting` tells them apart. Cancels, replaces and crosses wait on the FIFO queue throughout,
as do orders that come after stage two. The periods' lengths are in snap_orders/timing.py.

A cycle ends early if it has no two-sided quote, finds no price, falls below its minimum size, cannot route
or is halted. It then goes straight to `transition.conclude`, as every cycle does in the end.

Stages one and two are in another package because order entry calls them, while stage five calls order
entry. In one package the imports would form a cycle.
"""

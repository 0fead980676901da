"""What an order meets in a SNAP auction: eligibility, timing, entry (stages one and two) and the SNAP book.

The five stages are described in engine/snap_cycle/__init__.py.
"""

"""Fixtures for the tests of the feed."""

from tests.mtp.conftest import no_worker, standing

__all__ = ["no_worker", "standing"]

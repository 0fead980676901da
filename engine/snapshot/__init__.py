"""Saves an engine's whole state, and restores it. Not compiled."""

from engine.snapshot.convert import restore, save

__all__ = ["restore", "save"]

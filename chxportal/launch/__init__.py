"""Starts the venue's processes, and keeps them running."""

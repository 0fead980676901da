"""JSON lines, read into commands and written from events."""

"""The FIX 4.2 session layer. Like the engine, it has no I/O, no clock and no Django."""

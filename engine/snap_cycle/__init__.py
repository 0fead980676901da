"""What the timers run in a SNAP auction: pricing, matching and the return to open trading."""

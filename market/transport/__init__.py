"""How other processes reach an engine host, through Redis."""

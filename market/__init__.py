"""Trading: the way to the engine host, its journal, the tables made from that, and their pages and routes."""

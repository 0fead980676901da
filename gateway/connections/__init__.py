"""Sockets, the peers behind them, and what is stored of each session."""

"""What the exchange, the market data feed and the routing broker send."""

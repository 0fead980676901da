"""The REST routes for orders, books, the exchange's controls and routing."""

"""The REST routes for requests and groups."""

"""Webhooks: the event feed, delivered to a firm's own addresses."""

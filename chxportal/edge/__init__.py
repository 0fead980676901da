"""What a request meets before Django's own middleware."""

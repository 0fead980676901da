"""The event feed: what happened to each firm, in order, for its own systems to follow."""

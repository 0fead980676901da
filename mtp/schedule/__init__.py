"""The dated groups: who writes them, the lock that they change under, and what is due to change."""

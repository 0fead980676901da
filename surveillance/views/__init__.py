"""The pages of prevented matches, related trades and alerts."""

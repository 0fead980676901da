"""The pages of self-trades, reviews, prevented matches, related trades and alerts."""

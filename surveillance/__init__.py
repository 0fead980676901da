"""What MTP prevented, and what it let through: prevented matches, self-trades, reviews and alerts."""

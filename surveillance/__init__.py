"""What MTP prevented, and what it let through: prevented matches, related trades and alerts."""

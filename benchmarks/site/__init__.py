"""The portal with one more route, the baseline for a lookup."""

"""The venue's health, for the console and for Prometheus."""

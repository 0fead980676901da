"""Continuous trading: the matching loop, MTP, price protection, sliding and routing."""

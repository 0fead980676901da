"""Filters that show self-trades and prevented matches."""

from django import template

from surveillance import group_history, reasons

register = template.Library()
register.filter(reasons.explanation)
register.filter(group_history.action_in_words)

"""Every write of this app that a person asks for: working alerts, and signing off reviews."""

from surveillance.services.alerts import annotate, assign, set_thresholds
from surveillance.services.reviews import review_pdf, sign_review

__all__ = ["annotate", "assign", "review_pdf", "set_thresholds", "sign_review"]

"""Attaches surveillance to the apps below it."""

from mtp.display.signing_panels import before_signing
from surveillance import impact

before_signing.register(impact.fragment)

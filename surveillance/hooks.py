"""Attaches surveillance to the apps below it."""

from core import audit_sentences
from mtp.display.signing_panels import before_signing
from surveillance import impact, sentences

before_signing.register(impact.fragment)
audit_sentences.register(sentences.KINDS)

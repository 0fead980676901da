"""Attaches surveillance to the apps below it."""

from core import audit_sentences
from mtp.display.home_panels import due, on_home
from mtp.display.signing_panels import before_signing
from surveillance import home, impact, sentences

before_signing.register(impact.fragment)
on_home.register(home.panel)
due.register(home.tasks)
audit_sentences.register(sentences.KINDS)

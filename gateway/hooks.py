"""Attaches the gateway to the apps below it."""

from core import audit_sentences
from gateway import sentences

audit_sentences.register(sentences.KINDS)

"""Attaches accounts to the app below it."""

from accounts import invitation_mail, loaders, people, sentences, signals  # noqa: F401  (signals attaches to allauth's signals)
from core import audit_sentences, mail
from core.services import reference_saved
from core.tables.loading import LOADERS

reference_saved.register(people.follow_save)
LOADERS.register(loaders.FIRMS, "firms")
LOADERS.register(loaders.ACCOUNTS, "accounts")
mail.KINDS.register(mail.Kind(is_wanted=invitation_mail.is_open), invitation_mail.KIND)
audit_sentences.register(sentences.KINDS)

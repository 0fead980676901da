"""Attaches mail to the outbox."""

from core import audit_sentences, mail, outbox, sentences

outbox.TOPICS.register(outbox.Topic("E-mail", mail.deliver, is_slow=True, on_drop=mail.drop), mail.TOPIC)
audit_sentences.register(sentences.KINDS)

"""Attaches mail to the outbox."""

from core import mail, outbox

outbox.TOPICS.register(outbox.Topic("E-mail", mail.deliver, is_slow=True, on_drop=mail.drop), mail.TOPIC)

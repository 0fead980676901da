from core import mail, outbox

outbox.HANDLERS[mail.TOPIC] = mail.deliver
outbox.ON_DROP[mail.TOPIC] = mail.drop
outbox.SLOW_TOPICS.add(mail.TOPIC)

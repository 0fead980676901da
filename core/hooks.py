from core import mail, outbox

outbox.HANDLERS[mail.TOPIC] = mail.deliver

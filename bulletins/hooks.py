from bulletins import services, subscriptions
from core import mail, outbox
from market.services import demo_clock_moved

outbox.HANDLERS[subscriptions.ISSUE_RELEASED] = subscriptions.send_issues
mail.PUBLIC_KINDS.update((subscriptions.CONFIRMATION, subscriptions.ISSUE))
mail.STILL_WANTED[subscriptions.ISSUE] = subscriptions.is_subscribed
demo_clock_moved.register(services.sweep)

from bulletins import services, subscriptions
from core import outbox
from market.services import demo_clock_moved

outbox.HANDLERS[subscriptions.ISSUE_RELEASED] = subscriptions.send_issues
demo_clock_moved.register(services.sweep)

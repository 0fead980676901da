from core.services import calendar_changed
from mtp import services

calendar_changed.register(services.follow_calendar)

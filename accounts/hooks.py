from accounts import invitation_mail, loaders, people, signals  # noqa: F401  (signals attaches to allauth's signals)
from core import mail
from core.services import reference_saved
from core.tables.loading import LOADERS

reference_saved.register(people.follow_save)
LOADERS.update(firms=loaders.FIRMS, accounts=loaders.ACCOUNTS)
mail.STILL_WANTED[invitation_mail.KIND] = invitation_mail.is_open

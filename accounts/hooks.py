from accounts import loaders, sign_in  # noqa: F401  (sign_in attaches to allauth's signals)
from core.tables.loading import LOADERS

LOADERS.update(firms=loaders.FIRMS, accounts=loaders.ACCOUNTS)

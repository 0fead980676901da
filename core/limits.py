"""The limits on input that more than one module needs. A limit that only one module needs stands there.

Models, forms and serializers all take these, so changing a length needs a migration. The engine's own limits
are in `engine.limits`.
"""

# Lengths, in characters.
MAX_SYMBOL_LENGTH = 12  # of a security, or of a trading account
MAX_PERMIT_LENGTH = 20
MAX_SUBLEVEL_LENGTH = 8  # as in the engine, which this app may not import; a test holds the two equal
MAX_SUBLEVEL_MEANING_LENGTH = 300
MAX_ORDER_ID_LENGTH = 64  # ours, a firm's or the routing broker's
MAX_NAME_LENGTH = 120  # of a firm or a person, and of a signer's title
MAX_DESCRIPTION_LENGTH = 120  # of a trading account
MAX_USERNAME_LENGTH = 150
MAX_PASSWORD_LENGTH = 200  # on a page
MAX_TOKEN_NAME_LENGTH = 60
MAX_EMAIL_LENGTH = 254  # RFC 5321, and Django's EmailField
MAX_TITLE_LENGTH = 200  # any one line: a subject, a bulletin's title or a broker's name
MAX_SECURITY_NAME_LENGTH = 500  # the names of preferred shares and notes run to 250
MAX_REASON_LENGTH = 500  # for what staff do
MAX_SEARCH_LENGTH = 100
MAX_IDEMPOTENCY_KEY_LENGTH = 100

# The highest order limits, as in the engine; a test holds them equal.
MAX_ORDER_QTY = 25_000_000
MAX_ORDER_VALUE = 10_000_000_000  # dollars

MAX_FILE_BYTES = 10 * 1024 * 1024  # of any upload
MAX_FILE_SIZE_TEXT = f"{MAX_FILE_BYTES >> 20} MB"
# Of a file that is loaded, and so of an export, which must load back.
MAX_TABLE_ROWS = 100_000

ACCOUNT_SYMBOL_PATTERN = f"[A-Z0-9]{{1,{MAX_SYMBOL_LENGTH}}}"
ACCOUNT_SYMBOL_FORM = f"1 to {MAX_SYMBOL_LENGTH} letters or digits"
# The marks are the US symbol directories', as in BRK.B, ABR$D and AACT+. A slash would break an address.
SECURITY_SYMBOL_PATTERN = f"[A-Z0-9][A-Z0-9.$+=^#*-]{{0,{MAX_SYMBOL_LENGTH - 1}}}"
SECURITY_SYMBOL_FORM = (
    f"1 to {MAX_SYMBOL_LENGTH} capital letters or digits, or after the first . $ - + = ^ # or *"
)
SUBLEVEL_RULE = f"A sublevel is 1 to {MAX_SUBLEVEL_LENGTH} letters or digits."

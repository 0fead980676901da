"""Hands one message to the mail server, and works out what a refusal means."""

import re
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address

MAX_REPLY_LENGTH = 300
TOO_LARGE = 552
# A server often holds back its objection to the sender until RCPT or DATA. These are the codes of RFC 4954
# and RFC 3463 for a missing sign-in or a bad sender, and the words in which common servers refuse to relay.
_VENUES_FAULT = re.compile(
    r"^\d+ [45]\.(1\.[78]|7\.(8|9|11))\b|sender (address rejected|verify failed)"
    r"|relay(ing)? (access )?(denied|not (permitted|allowed))|unable to relay|authentication (is )?required",
    re.IGNORECASE,
)
# A filter may quote the link that it dislikes.
_KEY_IN_LINK = re.compile(r"(?<=/)[\w.:-]{32,}")


class NotSent(Exception):
    """The mail server did not take a message. The attributes say whose fault it is, and whether to retry."""

    def __init__(self, text: str, *, about_message: bool, blames_venue: bool, is_permanent: bool) -> None:
        super().__init__(text)
        self.about_message = about_message  # it answered this recipient or this text
        self.blames_venue = blames_venue  # other mail will fail too, until the settings or the server change
        self.is_permanent = is_permanent


@contextmanager
def sent(message: EmailMessage) -> Iterator[None]:
    """Sends a message, or raises NotSent. The block runs once the server has it: QUIT can hang or fail."""
    try:
        sanitize_address(message.to[0], settings.DEFAULT_CHARSET)
    except ValueError as error:
        text = "The address cannot be used in e-mail."
        raise NotSent(text, about_message=True, blames_venue=False, is_permanent=True) from error
    connection = get_connection()
    try:
        try:
            connection.open()
            connection.send_messages([message])
        except OSError as error:  # smtplib's errors are among these
            raise _explain(error) from error
        yield
    finally:
        with suppress(OSError):
            connection.close()


def reply_in(error: OSError) -> tuple[int, str] | None:
    """The code and text with which the server refused a message to one address, or None if it gave none."""
    words: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error
    else:
        return None
    return code, words.decode(errors="replace") if isinstance(words, bytes) else words


def _explain(error: OSError) -> NotSent:
    if (answer := reply_in(error)) is None:
        text = f"The mail server in EMAIL_URL cannot be used: {error!r}"
        return NotSent(text, about_message=False, blames_venue=True, is_permanent=False)
    code, words = answer
    about_message = (
        isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError) or code == TOO_LARGE
    )
    reply = f"{code} {_readable(words)}"
    # 421 and the codes for a missing sign-in are about the connection, whichever command they answer.
    about_message = about_message and code not in (421, 530, 534, 535, 538)
    blames_venue = not about_message or bool(_VENUES_FAULT.search(reply))
    advice = " Check EMAIL_URL and CHX_MAIL_FROM." if blames_venue and code >= 500 else ""
    return NotSent(
        f"The mail server answered “{reply}”.{advice}",
        about_message=about_message,
        blames_venue=blames_venue,
        is_permanent=code >= 500,
    )


def _readable(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return _KEY_IN_LINK.sub("…", " ".join(printable.split()))[:MAX_REPLY_LENGTH]


class EitherTLSBackend(EmailBackend):
    """Tries TLS from the start and then STARTTLS, for smtps on a port that does not say which it has.

    Both verify the certificate, and neither sends anything of ours in clear, so the fallback weakens nothing.
    """

    def open(self) -> bool | None:
        try:
            return super().open()
        except ssl.SSLCertVerificationError:
            raise
        except (ssl.SSLError, ConnectionError, TimeoutError):
            if not self.use_ssl:
                raise
        self.use_ssl, self.use_tls, self.port = False, True, settings.EMAIL_STARTTLS_PORT or 25
        return super().open()

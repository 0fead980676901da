"""Checks that the mail server takes the portal's connection and login, and on request a message."""

import smtplib
import socket
import ssl
from collections.abc import Iterator
from email.utils import parseaddr
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend

from chxportal.doctor.findings import Finding, cause_of, failure, ok, warning
from core import smtp

ANSWER_SECONDS = 15


def check(to: str = "") -> Iterator[Finding]:
    if settings.DEMO:
        yield ok("The demo sends no mail, and shows it in each user's mailbox.")
        return
    if not isinstance(get_connection(), EmailBackend):
        yield warning("EMAIL_URL names no mail server.", "Set it, as in smtp+tls://user:password@host:587.")
        return
    sender = parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    if "@" not in sender:
        yield failure("CHX_MAIL_FROM holds no address.", "Set it, as in CHX Portal <portal@example.com>.")
        return
    server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
    try:
        _converse(sender, to)
    except OSError as error:  # the errors of smtplib and ssl are of this kind too
        yield failure(f"Cannot send mail through {server}: {_cause(error)}.", _advice(error))
    else:
        yield ok(f"{server} took a test message for {to}." if to else f"{server} takes mail from {sender}.")


def _converse(sender: str, to: str) -> None:
    backend: Any = get_connection(timeout=ANSWER_SECONDS)
    with backend:
        if to:
            text = f"The portal at {settings.PUBLIC_URL} can send mail."
            EmailMessage("A test from CHX Portal", text, to=[to], connection=backend).send()
            return
        # It stops before naming a recipient, so nothing is sent.
        backend.connection.ehlo_or_helo_if_needed()
        code, reply = backend.connection.mail(sender)
        if code != 250:
            raise smtplib.SMTPSenderRefused(code, reply, sender)


def _cause(error: OSError) -> str:
    if (reply := smtp.reply_in(error)) is None:
        return cause_of(error)
    code, text = reply
    return f"it answers {code} {' '.join(text.split()).rstrip('.')}"


def _advice(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return "Check the user and the percent-encoded password in EMAIL_URL."
    if isinstance(error, smtplib.SMTPSenderRefused):
        return "Set CHX_MAIL_FROM to an address that the server may send for, or put a login in EMAIL_URL."
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return "Check the address, and that the server relays for the portal."
    if isinstance(error, ssl.SSLCertVerificationError):
        return "Use the host name in the server's certificate, and have this machine trust its issuer."
    if isinstance(error, ConnectionRefusedError | socket.gaierror):
        return "Start the mail server, or correct its name and port in EMAIL_URL."
    return "Check EMAIL_URL: smtps:// is TLS from the start (port 465), and smtp+tls:// is STARTTLS (587)."

"""A real SMTP server on loopback, which can be told to refuse or to be slow."""

import asyncio
import email
import email.policy
import socket

from aiosmtpd.controller import Controller


class MailServer:
    def __init__(self, **options):
        """`options` go to aiosmtpd."""
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.replies = {}  # by command, or by recipient for RCPT
        self.seconds_to_accept = 0
        self.recipients = []  # of every attempt
        self.messages = []  # of every attempt that got as far as its text
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30, **options)

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *error):
        self._controller.stop()

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return self.replies.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.recipients.append(address)
        envelope.rcpt_tos.append(address)
        return self.replies.get(address) or self.replies.get("RCPT", "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        waited = 0
        while waited < self.seconds_to_accept:
            await asyncio.sleep(0.05)
            waited += 0.05
        return self.replies.get("DATA", "250 OK")

    async def handle_QUIT(self, server, session, envelope):
        return self.replies.get("QUIT", "221 Bye")

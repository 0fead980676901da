"""The firms and users of every test: owner, colleagues, another firm, staff and nobody."""

import base64
import hmac
import re
import time
from functools import cached_property

from django.test import Client
from rest_framework.test import APIClient

from accounts import tokens
from accounts.actors import capacities
from accounts.models import Appointment, Firm, Permit, TradingAccount, User

PASSWORD = "a password for tests"


def link_in(mail):
    return re.search(r"http://[^/]+(\S+)", mail.body)[1]


def totp_code(key):
    """RFC 6238, as an authenticator app works it out."""
    digest = hmac.digest(base64.b32decode(key), (int(time.time()) // 30).to_bytes(8), "sha1")
    return f"{(int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


class Person:
    def __init__(self, username, firm=None, role=""):
        self.user = User(username=username, email=f"{username}@example.com", staff_role="" if firm else role)
        self.user.set_password(PASSWORD)
        self.user.save()
        if firm:
            Appointment.objects.create(user=self.user, firm=firm, role=role)
        self.firm = firm
        self.actor = capacities(self.user)[0]

    @cached_property
    def web(self):
        client = Client()
        client.force_login(self.user)
        return client

    @cached_property
    def api(self):
        return APIClient(headers={"Authorization": f"Bearer {tokens.issue(self.actor, name='tests')}"})


class Nobody:
    def __init__(self):
        self.web = Client()
        self.api = APIClient()


def make_firm(name, permit_number, *symbols):
    firm = Firm.objects.create(name=name)
    permit = Permit.objects.create(firm=firm, number=permit_number)
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=symbol) for symbol in symbols)
    return firm


class Cast:
    def __init__(self):
        self.alpha = Person("alpha", make_firm("Alpha", "1001", "AAAA", "BBBB", "CCCC"), "principal")
        self.trader = Person("alpha-trader", self.alpha.firm, "trader")
        self.viewer = Person("alpha-viewer", self.alpha.firm, "viewer")
        self.delta = Person("delta", make_firm("Delta", "1002", "DDDD"), "principal")
        self.omega = Person("omega", make_firm("Omega", "1003", "WXYZ"), "principal")
        self.ops = Person("ops", role="operations")
        self.ops2 = Person("ops2", role="operations")
        self.regulator = Person("regulator", role="regulation")
        self.nobody = Nobody()

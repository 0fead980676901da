"""A person at the portal's pages, with cookies and forms but no browser."""

import re
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.cast import totp_code


class Visitor:
    def __init__(self, demo):
        self._demo = demo
        self._cookies = HTTPCookieProcessor()
        self._opener = build_opener(ProxyHandler({}), self._cookies)

    def follow(self, demo):
        """Goes, with the same cookies, to the venue that has taken this one's place."""
        self._demo = demo
        return self

    def cookie(self, name):
        return next(cookie.value for cookie in self._cookies.cookiejar if cookie.name == name)

    def get(self, path, form=None, **headers):
        """The body, after any redirects. `self.path` is where they led."""
        self._opener.addheaders = list(headers.items())
        with self._opener.open(self._demo.url + path, form and urlencode(form).encode(), 60) as response:
            self.path = response.url.removeprefix(self._demo.url)
            self.page = response.read()
        return self.page

    def submit(self, **fields):
        """Posts the form of the present page."""
        token = re.search(rb'name="csrfmiddlewaretoken" value="(\w+)"', self.page)[1]
        return self.get(self.path, {"csrfmiddlewaretoken": token, **fields})

    def sign_in(self, user, code=None):
        self.get("/accounts/login/")
        self.submit(login=user, password=self._demo.users[user]["password"])
        if code:
            self.submit(code=code)
        return self

    def is_signed_in(self):
        self.get("/tokens/")
        return self.path == "/tokens/"

    def add_second_factor(self):
        """Returns its key and the recovery codes."""
        key = re.search(r'id="totp-key">(.*?)<', self.get("/accounts/2fa/totp/activate/").decode())[1]
        return key, re.findall(r"<li><code>(\d+)</code>", self.submit(code=totp_code(key)).decode())

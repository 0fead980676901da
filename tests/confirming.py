"""Pressing the button on a page that asks for confirmation."""

import re


def confirmation(person, url):
    """What that page's form would send."""
    return {"confirmed": re.search(r'name="confirmed" value="(\w+)"', person.web.get(url).text)[1]}

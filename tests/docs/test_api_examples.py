"""The curl calls in docs/api.md get the answers that it shows, but for ids and times of day."""

import argparse
import json
import re
import shlex

from core import outbox
from tests.docs.pages import DOCS, code_blocks
from tests.market.trading import approve_group

CURL = argparse.ArgumentParser(prog="curl")
CURL.add_argument("url")
CURL.add_argument("-X", dest="method")
CURL.add_argument("-H", dest="headers", action="append")
CURL.add_argument("-d", dest="body", default="")


def examples(heading):
    """Each call under the heading, with the answer that follows it, or None."""
    found = []
    for language, text in code_blocks(DOCS / "api.md", heading):
        if language == "http":
            found[-1][1] = text
        elif language == "sh":
            program, *arguments = shlex.split(text.replace("\\\n", ""))
            assert program == "curl"
            found.append([CURL.parse_args(arguments), None])
    return found


def send(call, cast, ids):
    """Makes the call with the cast's token, and with the real id in place of the page's."""
    headers = dict(header.split(": ") for header in call.headers)
    person = {"Bearer $TOKEN": cast.alpha, "Bearer $OPS_TOKEN": cast.ops}[headers.pop("Authorization")]
    path = "/".join(ids.get(part, part) for part in call.url.replace("$API", "/api/v1").split("/"))
    content_type = headers.pop("Content-Type", "application/x-www-form-urlencoded")  # curl's default
    method = call.method or ("POST" if call.body else "GET")
    return person.api.generic(method, path, call.body, content_type=content_type, headers=headers)


def masked(value, key=""):
    """The value less what differs from run to run: ids, a reference's number and times of day."""
    if isinstance(value, dict):
        return {name: masked(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [masked(item) for item in value]
    if value is None:
        return None
    if key in ("id", "request"):
        return type(value)
    if key == "reference":
        return re.sub(r"\d+", "", value)
    return re.sub(r"T[\d:.]+", "T", value) if key.endswith("_at") else value


def follow(heading, cast, set_time):
    """Makes the section's calls in order, and checks each answer. Returns their statuses."""
    ids, statuses = {}, []
    for call, answer in examples(heading):
        if call.url == "$API/demo/clock/":  # only the demo has this route
            set_time(json.loads(call.body)["to"])
            continue
        response = send(call, cast, ids)
        status_line, body = answer.split("\n\n")
        body, is_abridged = re.subn(r",\n +\.\.\.\n", "", body)
        shown, real = json.loads(body), response.json()
        assert f"HTTP/1.1 {response.status_code} {response.reason_phrase}" == status_line, real
        assert masked({key: real[key] for key in shown} if is_abridged else real) == masked(shown)
        if response.status_code == 201:
            ids[str(shown["id"])] = str(real["id"])
        statuses.append(response.status_code)
    return statuses


def test_filing_a_request(cast, set_time, monkeypatch):
    monkeypatch.setattr(outbox, "_wake_worker", lambda row_id: None)
    assert follow("Filing a request", cast, set_time) == [201, 200, 200, 200, 201, 400]


def test_reading_groups(cast, set_time, monkeypatch):
    monkeypatch.setattr(outbox, "_wake_worker", lambda row_id: None)
    approve_group(cast, "AAAA", "BBBB")
    assert follow("Reading groups", cast, set_time) == [200]


def test_placing_an_order(host, cast, set_time):
    assert follow("Placing an order", cast, set_time) == [201]

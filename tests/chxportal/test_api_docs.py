"""/api/docs/: every route is in the section of those who may call it, and has examples that hold."""

import os
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from accounts import tokens
from chxportal.api_docs.answers import ANSWERS, WAITING
from chxportal.api_docs.bodies import BODIES
from chxportal.api_docs.sections import SECTIONS, Audience
from tests.browsing import BLOCKED_BY_POLICY, DESKTOP, PHONE
from tests.core.api.objects import keep_webhooks_at_home, path_values
from tests.core.api.openapi import document, operations, resolved

JSON = "application/json"


def name_of(operation):
    return f"{operation.method} {operation.path.removeprefix('/api/v1/')}"


def examples_in(part):
    return [each["value"] for each in part.get("content", {}).get(JSON, {}).get("examples", {}).values()]


def strict(shape):
    """An OpenAPI 3.0 schema as JSON Schema, which also refuses keys that it does not name."""
    if isinstance(shape, list):
        return [strict(each) for each in shape]
    if not isinstance(shape, dict):
        return shape
    made = {key: strict(value) for key, value in shape.items()}
    if "properties" in shape:
        made["additionalProperties"] = False
    return {"anyOf": [made, {"type": "null"}]} if shape.get("nullable") is True else made


@pytest.fixture
def address_of(host, cast, settings, monkeypatch):
    keep_webhooks_at_home(settings, monkeypatch)
    values = path_values(cast)
    return lambda operation: operation.url(**values.get(operation.path.split("/")[3], {}))


def test_every_route_is_in_one_section_and_has_a_summary():
    listed = [route for section in SECTIONS for route in section.routes]
    assert sorted(listed) == sorted(map(name_of, operations()))
    assert {*BODIES, *ANSWERS, *WAITING} - set(listed) == set()
    assert [name_of(each) for each in operations() if not each.described.get("summary")] == []


def test_a_firms_sections_come_first_and_staffs_last():
    audiences = [tag["name"].partition(":")[0] for tag in document()["tags"]]
    assert audiences == sorted(audiences, key=list(Audience).index)


def test_each_routes_section_agrees_with_who_may_call_it(cast, address_of, settings):
    settings.DEMO = True  # for the clock's route

    def admits(person, operation):
        """An unknown key makes a write end at 400, which comes after the role is checked."""
        body = "" if operation.method == "GET" else '{"unknown": 1}'
        address = f"{address_of(operation)}?on=2013-11-29"
        status = person.api.generic(operation.method, address, body, JSON).status_code
        assert status in (200, 400, 401, 403), (name_of(operation), status)
        return status in (200, 400)

    def audience(operation):
        if admits(cast.nobody, operation):
            return Audience.PUBLIC
        if any(admits(each, operation) for each in (cast.alpha, cast.trader, cast.viewer)):
            return Audience.FIRM
        return Audience.STAFF if admits(cast.ops, operation) else None

    said = {name_of(each): each.described["tags"][0].partition(":")[0] for each in operations()}
    assert said == {name_of(each): audience(each) for each in operations()}


def test_every_body_and_every_answer_has_an_example_and_all_fit_the_schema():
    faults = []
    for operation in operations():
        parts = {"body": operation.described.get("requestBody", {}), **operation.described["responses"]}
        for where, part in parts.items():
            if "content" not in part:
                continue
            if not examples_in(part) and where.startswith(("body", "2")):
                faults.append((name_of(operation), where, "no example"))
            shape = strict(resolved(part["content"][JSON]["schema"]))
            validator = Draft202012Validator(shape, format_checker=Draft202012Validator.FORMAT_CHECKER)
            for example in examples_in(part):
                faults += [
                    (name_of(operation), where, each.message) for each in validator.iter_errors(example)
                ]
    assert faults == []


def test_the_portal_takes_each_example_of_a_body(cast, address_of):
    """They are sent one after another, so some meet a state that forbids them. None is bad input."""
    refused = []
    for operation in operations():
        person = cast.ops if operation.described["tags"][0].startswith(Audience.STAFF) else cast.alpha
        for body in examples_in(operation.described.get("requestBody", {})):
            response = getattr(person.api, operation.method.lower())(address_of(operation), body)
            if response.status_code >= 300 and response.status_code != 409:
                refused.append((name_of(operation), response.json()))
    assert refused == [("POST demo/clock/", {"detail": "Only the demo's clock can be moved."})]


def keep_picture(page, name):
    if folder := os.environ.get("CHX_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png")


def test_in_a_browser_a_newcomer_finds_a_token_and_tries_an_example(cast, visit):
    page = visit(cast.alpha, "/api/docs/", viewport=DESKTOP)
    page.get_by_role("heading", name="Getting a token").wait_for()
    keep_picture(page, "api-docs")
    assert (
        cast.alpha.web.get(page.get_by_role("link", name="API tokens").get_attribute("href")).status_code
        == 200
    )
    assert page.locator("h3[data-tag]").evaluate_all("all => all.map(each => each.dataset.tag)") == [
        section.tag for section in SECTIONS
    ]
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(tokens.issue(cast.alpha.actor, name="browser"))
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_role("button", name="Close", exact=True).last.click()
    page.get_by_text("Look up many accounts' groups").click()
    page.get_by_role("button", name="Try it out").click()
    with page.expect_response("**/groups/lookup/") as answered:
        page.get_by_role("button", name="Execute").click()
    assert answered.value.json()["not_found"] == ["ZZZZ"]
    assert page.evaluate(BLOCKED_BY_POLICY) == []
    page.locator("h3[data-tag^=Staff]").first.scroll_into_view_if_needed()
    keep_picture(page, "api-docs-staff")
    page.set_viewport_size(PHONE)
    page.goto("/api/docs/")
    page.get_by_role("heading", name="Getting a token").wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

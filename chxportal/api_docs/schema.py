"""Puts the introduction, sections and examples into the generated OpenAPI schema."""

from typing import Any

from chxportal.api_docs.answers import ANSWERS, WAITING
from chxportal.api_docs.bodies import BODIES
from chxportal.api_docs.introduction import INTRODUCTION
from chxportal.api_docs.sections import SECTIONS

PREFIX = "/api/v1/"
JSON = "application/json"
# A refusal's words depend on the call, so these show only its shape.
BAD_INPUT = {"name_of_a_field": ["What is wrong with it."]}
REFUSAL = {"detail": "The reason, for people to read."}

Part = dict[str, Any]


def describe(result: Part, **_: Any) -> Part:
    """drf-spectacular's last step. A route that has no section keeps its own tag, and comes at the end."""
    paths = result["paths"]
    ordered: dict[str, Part] = {}
    for section in SECTIONS:
        for route, summary in section.routes.items():
            method, path = route.split()
            if operation := paths.get(PREFIX + path, {}).get(method.lower()):
                operation["tags"] = [section.tag]
                if summary:
                    operation["summary"] = summary
                _add_examples(operation, route)
                ordered.setdefault(PREFIX + path, {})[method.lower()] = operation
    # Swagger UI lists a section's routes in the order of `paths`.
    result["paths"] = {path: ordered.get(path, {}) | paths[path] for path in (*ordered, *paths)}
    result["tags"] = [{"name": each.tag, "description": each.description} for each in SECTIONS]
    result["info"]["description"] = INTRODUCTION
    for scheme in result["components"].get("securitySchemes", {}).values():
        scheme["description"] = "Make one at [API tokens](/tokens/), and paste it without the word Bearer."
    return result


def _add_examples(operation: Part, route: str) -> None:
    if route in BODIES:
        _show(operation["requestBody"]["content"][JSON], BODIES[route])
    for status, response in operation["responses"].items():
        content = response.get("content", {}).get(JSON)
        if content and status >= "400":
            _show(content, {"A refusal": BAD_INPUT if status == "400" else REFUSAL})
        elif content and (answer := (WAITING if status == "202" else ANSWERS).get(route)):
            if "/Paginated" in content["schema"].get("$ref", ""):
                answer = {"count": 1, "next": None, "previous": None, "results": [answer]}
            _show(content, {"An answer": answer})


def _show(content: Part, by_title: Part) -> None:
    """Adds examples, after any that the view gave."""
    for title, value in by_title.items():
        content.setdefault("examples", {})[title.title().replace(" ", "")] = {
            "summary": title,
            "value": value,
        }

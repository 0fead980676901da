"""The REST API, from its OpenAPI schema, and the addresses of the pages."""

import re

from django.urls import URLResolver, get_resolver


def _without_parameter_names(address):
    """A caller never sees what a part of the path is called."""
    return re.sub(r"<[^>]+>|\{\w+\}", "{}", address)


def rest_api(listing, tree):
    from drf_spectacular.generators import SchemaGenerator  # it reads the settings on import

    document = SchemaGenerator().get_schema(public=True)
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _add_operation(listing, f"{method.upper()} {_without_parameter_names(path)}", operation, document)


def _add_operation(listing, route, operation, document):
    listing.offer(route)
    parameters = [each for each in operation.get("parameters", ()) if each["in"] != "path"]
    for each in parameters:
        listing.add_schema(f"{route} {each['in']} {each['name']}", each["schema"], document, is_input=True)
    request = operation.get("requestBody", {})
    needed = [each["name"] for each in parameters if each.get("required")]
    listing.require(route, [*needed, *(["a body"] if request.get("required") else [])])
    for part, message in {"request": request, **operation["responses"]}.items():
        if part != "request":
            listing.offer(f"{route} {part}")
        for content in message.get("content", {}).values():
            listing.add_schema(f"{route} {part}", content["schema"], document, is_input=part == "request")


def pages(listing, tree):
    listing.offer(*map(_without_parameter_names, _addresses(get_resolver(), "")))


def _addresses(resolver, prefix):
    for entry in resolver.url_patterns:
        address = prefix + str(entry.pattern)
        yield from _addresses(entry, address) if isinstance(entry, URLResolver) else [f"/{address}"]

"""The routes in the OpenAPI schema, so that a test of "every route" covers one that is added later."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import islice

from drf_spectacular.generators import SchemaGenerator


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    described: dict

    @property
    def query_names(self):
        return {each["name"] for each in self.described.get("parameters", []) if each["in"] == "query"}

    @property
    def is_list(self):
        """By the shape of its answer, so that a list with no paging is caught too."""
        content = self.described["responses"].get("200", {}).get("content", {})
        shape = content.get("application/json", {}).get("schema", {})
        return shape.get("type") == "array" or "/Paginated" in shape.get("$ref", "")

    @property
    def bodies(self):
        """The schema of each kind of body that it takes, with every reference followed."""
        content = self.described.get("requestBody", {}).get("content", {})
        shape = resolved(content.get("application/json", {}).get("schema", {}))
        return shape.get("oneOf", [shape] if shape else [])

    def url(self, **values):
        return re.sub(r"{(\w+)}", lambda found: str(values.get(found[1], 1)), self.path)


@cache
def document():
    return SchemaGenerator().get_schema(public=True)


def resolved(shape):
    if isinstance(shape, list):
        return [resolved(each) for each in shape]
    if not isinstance(shape, dict):
        return shape
    if "$ref" in shape:
        return resolved(document()["components"]["schemas"][shape["$ref"].rpartition("/")[2]])
    return {key: resolved(value) for key, value in shape.items()}


def parts(shape, path=()):
    """Yields the path and schema of a value and of all within it. An array's items are at 0."""
    yield path, shape
    for each in [*shape.get("oneOf", []), *shape.get("allOf", [])]:
        yield from islice(parts(each, path), each.get("type") not in ("array", "object"), None)
    for name, each in shape.get("properties", {}).items():
        yield from parts(each, (*path, name))
    if "items" in shape:
        yield from parts(shape["items"], (*path, 0))


@cache
def operations():
    paths = document()["paths"]
    return [Operation(method.upper(), path, each) for path in paths for method, each in paths[path].items()]

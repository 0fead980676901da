"""The routes in the OpenAPI schema, so that a test of "every route" covers one that is added later."""

import re
from dataclasses import dataclass
from functools import cache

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

    def url(self, **values):
        return re.sub(r"{(\w+)}", lambda found: str(values.get(found[1], 1)), self.path)


@cache
def operations():
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    return [Operation(method.upper(), path, each) for path in paths for method, each in paths[path].items()]

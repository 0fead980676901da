"""One section of a surface, as lines of text that can be compared between two versions."""

import inspect
from inspect import Parameter


class Listing:
    def __init__(self):
        self.offered = set()
        # What a caller must give, by the thing that asks for it. A later version may not ask for more.
        self.required = {}

    def offer(self, *lines):
        self.offered.update(lines)

    def require(self, owner, names):
        self.required[owner] = sorted({*self.required.get(owner, ()), *names})

    def add_function(self, name, function):
        parameters = inspect.signature(function).parameters.values()
        self.offer(name)
        needed = []
        for position, parameter in enumerate(parameters):
            if parameter.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
                self.offer(f"{name} takes any {parameter.kind.description} arguments")
                continue
            self.offer(f"{name}({parameter.name})")
            if parameter.kind is not Parameter.KEYWORD_ONLY:
                self.offer(f"{name}({parameter.name}) at position {position}")
            if parameter.default is Parameter.empty:
                needed.append(parameter.name)
        self.require(name, needed)

    def add_schema(self, name, schema, document, *, is_input):
        """Every field, type and enum value of a JSON Schema, whose references point into `document`."""
        if "$ref" in schema:
            target = document
            for key in schema["$ref"].split("/")[1:]:
                target = target[key]
            schema = target
        self.offer(name, *(f"{name} = {value}" for value in schema.get("enum", ())))
        if "type" in schema:
            self.offer(f"{name} is {schema['type']}")
        if is_input and "properties" in schema:
            self.require(name, schema.get("required", ()))
        parts = [(name, each) for key in ("allOf", "anyOf", "oneOf") for each in schema.get(key, ())]
        parts += [(f"{name}.{field}", each) for field, each in schema.get("properties", {}).items()]
        if "items" in schema:
            parts.append((f"{name}[]", schema["items"]))
        for part_name, part in parts:
            self.add_schema(part_name, part, document, is_input=is_input)

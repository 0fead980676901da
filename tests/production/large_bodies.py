"""Bodies of the largest size allowed, in shapes that are made from a route's schema."""

import json

from django.conf import settings

from tests.core.api.openapi import parts

# Leaves room for the other keys of the body.
ROOM = settings.DATA_UPLOAD_MAX_MEMORY_SIZE - 2_000
HOLE = "@hole@"


def example(shape):
    """A small value of the right type, since a route may choose its serializer by one of the keys."""
    if "enum" in shape:
        return shape["enum"][0]
    if "properties" in shape:
        return {name: example(shape["properties"][name]) for name in shape.get("required", [])}
    if "items" in shape:
        return [example(shape["items"])]
    return {"integer": 1, "boolean": True, "object": {}}.get(shape.get("type"), "A")


def _with_hole(shape, path):
    if not path:
        return HOLE
    if path[0] == 0:
        return [_with_hole(shape["items"], path[1:])]
    return example(shape) | {path[0]: _with_hole(shape["properties"][path[0]], path[1:])}


def _placed(shape, path, text):
    return json.dumps(_with_hole(shape, path), separators=(",", ":")).replace(f'"{HOLE}"', text)


def _array(item, count=None):
    fits = ROOM // (len(item) + 1)
    return f"[{','.join([item] * min(count or fits, fits))}]"


def _with_unknown_keys(shape, room=ROOM):
    known = json.dumps(example(shape))[1:-1]
    return "{" + ",".join(filter(None, [known, *(f'"{n:06}":0' for n in range(room // 11))])) + "}"


def shapeless():
    """For any route, whether or not it takes a body."""
    yield "an array of arrays", _array("[]")
    yield "an array of objects", _array("{}")
    yield "deep nesting", "[" * (ROOM // 2) + "]" * (ROOM // 2)
    yield "one long key", f'{{"{"k" * ROOM}":0}}'


def shaped(body):
    """Yields a name and a body for each way to make each part of this schema too large."""
    for path, shape in parts(body):
        for name, text in _oversized(shape):
            yield f"{name} at {list(path)}", _placed(body, path, text)


def _oversized(shape):
    if shape.get("type") == "object":
        yield "unknown keys", _with_unknown_keys(shape)
    elif shape.get("type") == "array":
        for item in ("0", "[]", "1.5", json.dumps(example(shape["items"]))):
            yield f"too many of {item}", _array(item)
        yield from _full_but_wrong(shape)
    else:
        yield "a long string", f'"{"x" * ROOM}"'
        yield "a long array", _array("100000")
        yield "nesting that the parser takes", "[" * 500 + "]" * 500


def _full_but_wrong(array):
    """Arrays that are each within their own limit."""
    count, item = array.get("maxItems", 5_000), array["items"]
    yield "long items", _array(f'"{"x" * (ROOM // count - 3)}"', count)
    yield "empty items", _array("{}", count)
    if item.get("type") == "object":
        yield "items with unknown keys", _array(_with_unknown_keys(item, ROOM // count // 2), count)
    for path, inner in parts(item):
        if inner.get("type") == "array":
            for each in ("[]", '"A"'):
                full = _array(each, inner.get("maxItems", 5_000))
                yield f"full arrays of {each} at {list(path)}", _array(_placed(item, path, full), count)

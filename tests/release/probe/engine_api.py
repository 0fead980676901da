"""The engine's Python names, and the ops and keys of its protocol."""

import msgspec

import engine

from .python_api import add_object


def _subclasses(parent):
    for child in parent.__subclasses__():
        yield child
        yield from _subclasses(child)


def _is_known(op):
    """The decoder answers every op that it lacks in the same words."""

    def answer(name):
        line = msgspec.json.encode({"op": name})
        return [event.to_dict() for event in engine.Engine().apply(engine.decode(line))]

    return answer(op) != answer("no_such_op")


def names_and_ops(listing, tree):
    for name in engine.__all__:
        add_object(listing, f"engine.{name}", getattr(engine, name))
    listing.add_function("engine.Engine", engine.Engine)
    for line in _subclasses(msgspec.Struct):
        config = line.__struct_config__
        if config.tag_field == "op" and _is_known(config.tag):
            _add_op(listing, f"op {config.tag}", msgspec.structs.fields(line))


def _add_op(listing, op, fields):
    listing.offer(op)
    listing.require(op, [field.encode_name for field in fields if field.required])
    for field in fields:
        schema = msgspec.json.schema(field.type)
        listing.add_schema(f"{op}.{field.encode_name}", schema, schema, is_input=True)

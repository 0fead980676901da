"""The public names of each app's models, services and selectors.

Each of the three may be a module or a package, at any depth in its app. A name counts if it is defined there,
or is listed in `__all__` there.
"""

import ast
import inspect
from enum import Enum
from functools import cached_property
from importlib import import_module
from pathlib import Path

from django.apps import apps
from django.db.models import Model

LAYERS = ("models", "services", "selectors")


def own_apps(tree):
    return [app for app in apps.get_app_configs() if Path(app.path).parent == tree]


def app_names(listing, tree):
    for app in own_apps(tree):
        for file in Path(app.path).rglob("*.py"):
            parts = file.relative_to(tree).with_suffix("").parts
            for layer in set(LAYERS).intersection(parts):
                module = import_module(".".join(parts).removesuffix(".__init__"))
                for name in {*_defined_in(file), *getattr(module, "__all__", ())}:
                    if not name.startswith("_"):
                        add_object(listing, f"{app.name}.{layer}.{name}", getattr(module, name))


def _defined_in(file):
    for statement in ast.parse(file.read_text()).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            yield statement.name
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            for target in getattr(statement, "targets", None) or [statement.target]:
                yield from (node.id for node in ast.walk(target) if isinstance(node, ast.Name))


def add_object(listing, name, value):
    """A name, with a function's parameters or a class's members."""
    listing.offer(name)
    if inspect.isclass(value):
        _add_members(listing, name, value)
    elif inspect.isfunction(inspect.unwrap(value)):
        listing.add_function(name, value)


def _add_members(listing, name, cls):
    if issubclass(cls, Enum):
        listing.offer(*(f"{name}.{member.name} = {member.value}" for member in cls))
        return
    if issubclass(cls, Model):
        listing.offer(*(f"{name}.{field.name}" for field in (*cls._meta.fields, *cls._meta.many_to_many)))
    listing.offer(*(f"{name}.{field}" for field in getattr(cls, "__dataclass_fields__", ())))
    listing.offer(*(f"{name}.{field}" for field in getattr(cls, "_fields", ())))
    package = cls.__module__.partition(".")[0]
    own_classes = [each for each in cls.__mro__ if each.__module__.partition(".")[0] == package]
    for member, value in (item for each in own_classes for item in vars(each).items()):
        if member.startswith("_"):
            continue
        if isinstance(value, property | cached_property):
            listing.offer(f"{name}.{member}")
        elif inspect.isfunction(value) or isinstance(value, staticmethod | classmethod | type(Enum)):
            add_object(listing, f"{name}.{member}", getattr(cls, member))

"""Keeps the names of the first release importable from the modules that they then stood in."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

_NOW_IN = {
    "boundaries": ("cases.boundaries", "files.shapes"),
    "cells": ("tables.cells",),
    "draft": ("sources", "uploads"),
    "headers": ("tables.headers", "tables.layout", "tables.recognising", "tables.tidy", "tables.vocabulary"),
    "numerals": ("tables.numerals",),
    "positions": ("cases.positions",),
    "sheets": ("files", "files.grid"),
    "validate": ("cases.validate",),
}


def keep_importable(package: str) -> None:
    for old, homes in _NOW_IN.items():
        module = sys.modules.setdefault(f"{package}.{old}", ModuleType(f"{package}.{old}"))
        vars(module)["__getattr__"] = partial(_find, package, homes)
        setattr(sys.modules[package], old, module)


def _find(package: str, homes: tuple[str, ...], name: str) -> Any:
    for home in () if name.startswith("__") else homes:
        if hasattr(module := import_module(f"{package}.{home}"), name):
            return getattr(module, name)
    raise AttributeError(name)

"""A digest of what a scenario holds, the same in every process, to notice that it changed."""

import hashlib
import inspect
import sys
import types
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from typing import Any

import numpy as np
import shapely

from mcs_sim.campaign.scenario import Scenario
from mcs_sim.errors import is_users_file

_SIMPLE = (type(None), bool, int, float, complex, str, bytes, np.generic, range)


def fingerprint(scenario: Scenario) -> dict[str, str]:
    """A digest of each part of the scenario that results depend on."""
    parts = (field.name for field in fields(scenario) if field.name not in ("replications", "seed"))
    digests = {}
    for part in parts:
        digest = hashlib.sha256()
        for piece in _Walk(everything=part != "strategies").pieces(getattr(scenario, part)):
            digest.update(piece)
        digests[part] = digest.hexdigest()[:16]
    return digests


class _Walk:
    """Goes through a value, and through the code and data that a user's function refers to.

    Unless told to take ``everything``, it follows a function's references to code and arrays
    only, since strategies often keep counters, caches and switches beside them.
    """

    def __init__(self, everything: bool) -> None:
        self._everything = everything
        self._open: set[int] = set()

    def pieces(self, value: Any) -> Iterator[bytes]:
        if isinstance(value, _SIMPLE):
            yield ascii(value).encode()
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield str(value.shape).encode() + value.tobytes()
        elif id(value) not in self._open and len(self._open) < 50:
            self._open.add(id(value))
            for part in self._parts(value):
                yield from self.pieces(part)
                yield b","
            self._open.remove(id(value))

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, list | tuple):
            return list(value)
        if isinstance(value, dict):
            return list(value.items())
        if isinstance(value, set | frozenset):
            return sorted(b"".join(self.pieces(item)) for item in value)
        if isinstance(value, shapely.Geometry):
            return [value.wkb]
        if isinstance(value, np.ndarray):
            return value.tolist()
        if isinstance(value, types.FunctionType | type | types.ModuleType):
            return self._parts_of_code(value)
        if hasattr(value, "py_func"):  # compiled by numba
            return [value.py_func]
        if hasattr(value, "ppf") and hasattr(value, "dist"):  # holds the global generator too
            return [value.dist.name, value.args, value.kwds]
        if type(value).__module__.startswith("pandas") and hasattr(value, "to_csv"):
            return [value.to_csv()]
        with suppress(Exception):
            reduced = value.__reduce_ex__(4)
            return [list(part) if isinstance(part, Iterator) else part for part in reduced]
        return [type(value)]

    def _parts_of_code(self, value: Any) -> list[Any]:
        if isinstance(value, types.FunctionType):
            home = value.__code__.co_filename
        else:
            module = value if inspect.ismodule(value) else sys.modules.get(value.__module__)
            home = getattr(module, "__file__", None) or "<string>"
        if not is_users_file(home):
            return [value.__name__]
        if isinstance(value, type):
            methods = [item for item in vars(value).values() if inspect.isfunction(item)]
            return [value.__name__, value.__bases__, methods]
        code = value.__code__.co_code if inspect.isfunction(value) else b""
        with suppress(OSError, TypeError):
            code = inspect.getsource(value).encode()
        if inspect.ismodule(value):
            return [code, [item for item in vars(value).values() if _is_data(item)]]
        return [code, value.__defaults__, value.__kwdefaults__, self._references(value)]

    def _references(self, function: types.FunctionType) -> list[Any]:
        found = [function.__globals__.get(name) for name in _global_names(function.__code__)]
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                found.append(cell.cell_contents)
        code = types.FunctionType | type | types.ModuleType
        return [
            item for item in found if self._everything or isinstance(item, code) or _is_data(item)
        ]


def _is_data(value: Any) -> bool:
    return hasattr(value, "shape") and not isinstance(value, type | types.ModuleType)


def _global_names(code: types.CodeType) -> list[str]:
    nested = (constant for constant in code.co_consts if isinstance(constant, types.CodeType))
    return sorted({*code.co_names, *(name for inner in nested for name in _global_names(inner))})

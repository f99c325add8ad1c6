"""Solvers and problems from a script or a notebook. They are pickled with the code and data that they use."""

import base64
import functools
import io
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, get_type_hints

import cloudpickle

from pipeline._plugins.description import Description
from pipeline._plugins.names import find, lasting_name
from pipeline._plugins.own_code import RESERVED, code_files, digests_on_path, homes_on_path, is_installed
from solvers import InputError
from solvers._runs.registry import Solver

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"

_CACHED_FUNCTION = type(functools.cache(len))


def _by_name(module: str, name: str) -> Any:
    return find(module, name)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


def _cached_property(function: Callable[..., Any], name: str) -> Any:
    made = functools.cached_property(function)
    made.__set_name__(object, name)
    return made


def _compiled_anew(dispatcher: Any, states: dict[str, Any]) -> Any:
    return dispatcher._rebuild(**states, uuid=str(uuid.uuid4()))


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, is_sent: Callable[[str], bool]) -> None:
        super().__init__(file)
        self._is_sent = is_sent

    def persistent_id(self, value: Any) -> tuple[str, str] | None:
        """Refer to a class or function of ours by its lasting name."""
        if not callable(value) or not isinstance(getattr(value, "__qualname__", None), str):
            return None
        name = lasting_name(getattr(value, "__module__", ""), value.__qualname__)
        return name if name and "<locals>" not in name[1] and find(*name) is value else None

    def reducer_override(self, value: Any) -> Any:
        if type(value) is functools.cached_property:  # In Python 3.11 it holds a lock.
            return _cached_property, (value.func, value.attrname)
        if type(value) is _CACHED_FUNCTION and self._is_sent(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if hasattr(type(value), "_reduce_states") and hasattr(value, "__name__"):  # one of Numba's functions
            home = sys.modules.get(value.__module__)
            for name, member in vars(home).items() if home and not self._is_sent(value.__module__) else ():
                if member is value:
                    return _by_name, (value.__module__, name)
            if hasattr(value, "py_func"):
                # Left alone, Numba would give back the caller's own copy, compiled against cells that may have changed.
                states = value._reduce_states()
                del states["uuid"]
                return _compiled_anew, (type(value), states)
        return super().reducer_override(value)


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, name: Any) -> Any:
        return find(*name)

    def find_class(self, module: str, name: str) -> Any:
        found = find(module, name)
        if name != "_make_skeleton_class":
            return found
        # Given its tracking id, cloudpickle would overwrite the methods of the caller's own class with these copies.
        return lambda *arguments: found(*arguments[:4], None, *arguments[5:])


def _rule_for(home_module: str | None) -> Callable[[str], bool]:
    """A module is sent if it is the code's own, or is plain Python beside the script or in the current folder."""
    own = (home_module or "").partition(".")[0]
    folders = {Path.cwd().resolve(), Path(sys.path[0]).resolve()}
    for home in homes_on_path(own):
        if not is_installed(home):
            folders.add(home.parent.resolve())

    @functools.cache
    def is_sent(module: str) -> bool:
        top = module.partition(".")[0]
        if top in RESERVED:
            return top == "__main__"
        homes = homes_on_path(top)
        if any(is_installed(home) or home.parent.resolve() not in folders for home in homes):
            return top == own
        return top == own or (bool(homes) and all(p.suffix == ".py" for home in homes for p in code_files(home)))

    return is_sent


def _pack(thing: Any, hashed: Any, module: str | None, title: str) -> tuple[str, dict[str, str]]:
    is_sent = _rule_for(module)
    description = Description(is_sent)
    file = io.BytesIO()
    try:
        description.add(hashed)
        with ExitStack() as stack:
            for name in description.modules - cloudpickle.list_registry_pickle_by_value():
                if is_sent(name):
                    cloudpickle.register_pickle_by_value(sys.modules[name])
                    stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            _Pickler(file, is_sent).dump(thing)
    except (pickle.PicklingError, TypeError, RecursionError) as error:
        raise InputError(
            f"{title} uses something that cannot be sent to the workers ({error}); make that inside the function "
            "that uses it"
        ) from None
    staying = {name.partition(".")[0] for name in description.modules if not is_sent(name)} | description.imports
    digests = {"its code or the data that it uses": description.hexdigest()} | digests_on_path(staying)
    return base64.b64encode(file.getvalue()).decode(), digests


def pack(solver: Solver) -> tuple[str, dict[str, str]]:
    """Return the solver as text, and the hashes of its code by where that is."""
    function = solver.function
    with suppress(NameError):  # Postponed annotations name things that would not be sent.
        function.__annotations__ = get_type_hints(function, include_extras=True)
    return _pack(solver, (function, solver.stochastic), function.__module__, f"solver {solver.name!r}")


def pack_class(definition: type) -> tuple[str, dict[str, str]]:
    """Return a problem's class as text, and the hashes of its code by where that is."""
    return _pack(definition, definition, definition.__module__, f"the problem {definition.__name__}")


def unpack(title: str, pickled: str, python: str) -> Any:
    if python != PYTHON:
        raise InputError(f"{title} was stored from memory by Python {python}, and runs only under that")
    return _Unpickler(io.BytesIO(base64.b64decode(pickled))).load()

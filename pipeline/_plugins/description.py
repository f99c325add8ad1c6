"""A hash of a function in memory and of all that it uses. Its file may have changed since, or never existed."""

import dis
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from itertools import pairwise
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import cloudpickle

from pipeline._plugins.names import lasting_name

_ATOMS = (type(None), bool, int, float, complex, str, type(Ellipsis))
_WITHOUT_EFFECT = ("NOP", "EXTENDED_ARG")
_WRAPPED = ("py_func", "__wrapped__", "func")  # of Numba's dispatchers, static and class methods, caches
_BOOKKEEPING = {
    *("__annotations__", "__builtins__", "__cached__", "__dataclass_fields__", "__dataclass_params__", "__dict__"),
    *("__doc__", "__file__", "__firstlineno__", "__loader__", "__module__", "__path__", "__slotnames__", "__spec__"),
    *("__warningregistry__", "__weakref__", "_abc_impl", "solver"),
}


def _name_of(thing: Any) -> tuple[str, str]:
    place = thing.__module__, thing.__qualname__
    return lasting_name(*place) or place


def _all_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _all_code(constant)


def _effective(bytecode: dis.Bytecode) -> list[dis.Instruction]:
    kept = [each for each in bytecode if each.opname not in _WITHOUT_EFFECT]
    # From Python 3.13, the body of a class stores its own line number.
    line_numbers = [
        load for load, store in pairwise(kept) if (store.opname, store.argval) == ("STORE_NAME", "__firstlineno__")
    ]
    return [each for each in kept if each not in line_numbers]


def _instructions(code: CodeType) -> list[Any]:
    """Return the code without line numbers, the docstring, or the positions in tables that a docstring shifts."""
    bytecode: Any = dis.Bytecode(code)
    kept = _effective(bytecode)

    def place(offset: int) -> int:
        return sum(each.offset < offset for each in kept)

    def argument(instruction: dis.Instruction) -> Any:
        if instruction.opcode in dis.hasjrel:
            return place(instruction.argval)
        if instruction.opcode in dis.hasconst and instruction.arg is not None:
            return code.co_consts[instruction.arg]  # Python 3.11's `dis` does not look up the keywords of a call
        return instruction.argval

    steps = [(each.opname, argument(each)) for each in kept]
    handlers = [(place(each.start), place(each.end), place(each.target)) for each in bytecode.exception_entries]
    stars = code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS)
    return [code.co_varnames, code.co_argcount, code.co_kwonlyargcount, stars, steps, handlers]


class Description:
    """Code counts by its content if `is_sent` is true of its module. Any other code counts by its name."""

    def __init__(self, is_sent: Callable[[str], bool]) -> None:
        self._is_sent = is_sent
        self._digest = hashlib.sha256()
        self._seen: dict[int, tuple[int, Any]] = {}  # holding each object keeps its id from being used again
        self.modules: set[str] = set()  # of all code that was met
        self.imports: set[str] = set()  # what the functions import when they run

    def hexdigest(self) -> str:
        return self._digest.hexdigest()[:24]

    def add(self, value: Any) -> None:
        if type(value) in _ATOMS:
            self._digest.update(f"{value!a};".encode())
        elif type(value) is bytes:
            self._digest.update(b"bytes" + hashlib.sha256(value).digest())
        elif type(value) is tuple:
            self._add_all("tuple", value)
        elif id(value) in self._seen:
            self._add_all("again", [self._seen[id(value)][0]])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_all(type(value).__name__, self._parts(value))

    def _add_all(self, kind: str, parts: Any) -> None:
        self._digest.update(f"{kind}(".encode())
        for part in parts:
            self.add(part)
        self._digest.update(b")")

    def _is_own(self, module: str | None) -> bool:
        if module is None or module not in sys.modules:
            return True
        self.modules.add(module)
        return self._is_sent(module)

    def _parts(self, value: Any) -> Any:
        if type(value) is list:
            return value
        if type(value) in (dict, MappingProxyType):
            return list(value.items())
        if type(value) in (set, frozenset):  # their order differs from process to process
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            return _instructions(value)
        if isinstance(value, ModuleType):
            return self._members(value) if self._is_own(value.__name__) else [value.__name__]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            if self._is_own(value.__module__):
                return [value.__name__, value.__bases__, *self._members(value)]
            return _name_of(value)
        if isinstance(value, property):
            return [value.fget, value.fset]
        return self._state(value)

    def _members(self, owner: Any) -> list[Any]:
        return sorted((name, member) for name, member in vars(owner).items() if name not in _BOOKKEEPING)

    def _function(self, function: FunctionType) -> list[Any]:
        is_nested = "<locals>" in function.__code__.co_qualname  # a library's wrapper may hold the user's function
        if not self._is_own(function.__module__):
            name = _name_of(function)
            return [*name, self._cells(function)] if is_nested else [*name]
        used: dict[str, Any] = {}
        for code in _all_code(function.__code__):
            for instruction in dis.get_instructions(code):
                name = instruction.argval
                if instruction.opname == "IMPORT_NAME":
                    self.imports.add(instruction.argval.partition(".")[0])
                elif instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME") and name in function.__globals__:
                    used[instruction.argval] = function.__globals__[instruction.argval]
        defaults = function.__defaults__, function.__kwdefaults__
        return [function.__code__, defaults, self._cells(function), used, *self._members(function)]

    def _cells(self, function: FunctionType) -> list[Any]:
        contents = []
        for cell in function.__closure__ or ():
            try:
                contents.append(cell.cell_contents)
            except ValueError:  # not assigned yet
                contents.append(None)
        return contents

    def _state(self, value: Any) -> list[Any]:
        is_compiled = hasattr(value, "py_func")  # The state that Numba would pickle has a random id in it.
        if is_compiled or type(value).__module__.partition(".")[0] in ("builtins", "functools", "numba"):
            for name in _WRAPPED:
                if isinstance(inner := getattr(value, name, None), FunctionType):
                    settings = [getattr(value, key, None) for key in ("targetoptions", "args", "keywords")]
                    return [inner, *settings]
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:
            return [cloudpickle.dumps(value)]
        if isinstance(reduced, str):
            return [getattr(value, "__module__", None), reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

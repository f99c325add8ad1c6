"""Work that Numba can skip while it compiles our kernels.

The shortcuts take private names of Numba's. A release that lacks one of them compiles in the ordinary way.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler

_MARK_OF_RECURSION = ".numba.unresolved$"


@cache
def _default_flags() -> tuple[dict[str, Any], int]:
    """Return the default flags and their hash, which in Numba is the same for all values."""
    flags = compiler.Flags()
    return flags.values(), hash(flags)


class _Flags(compiler.Flags):
    """Typing compares the flags for every candidate of every operator, and Numba reads them one property at a time."""

    def values(self) -> dict[str, Any]:
        return _default_flags()[0] | self._values

    def __hash__(self) -> int:
        return _default_flags()[1]


class _StepLibrary(codegen.JITCodeLibrary):
    """A kernel takes a copy of each step's LLVM code and optimises the whole, so a step need not be finished alone."""

    def _is_called_by_address(self) -> bool:
        """Return whether the step needs an address, as steps that call each other do."""
        return any(variable.name.startswith(_MARK_OF_RECURSION) for variable in self._final_module.global_variables)

    def _optimize_final_module(self) -> None:
        if self._is_called_by_address():
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if self._is_called_by_address():
            super()._finalize_final_module()
            return
        self._finalize_dynamic_globals()
        # Numba goes on to store the step's environment, which `print` needs, in one of these.
        variables = self._final_module.global_variables
        shared = [str(variable) for variable in variables if variable.linkage == llvm.Linkage.common]
        self._codegen._add_module(llvm.parse_assembly("\n".join([str(self.create_ir_module(self.name)), *shared])))
        self._finalized = True


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.flags = _Flags(state.flags)
        if state.flags.no_cpython_wrapper:
            state.library = _StepLibrary(state.targetctx.codegen(), function.__qualname__)
            state.library.enable_object_caching()
        return super().compile_extra(function)


def _has_hooks() -> bool:
    library = codegen.JITCodeLibrary
    hooks = [
        (library, "_optimize_final_module"),
        (library, "_finalize_final_module"),
        (library, "_finalize_dynamic_globals"),
        (library, "_finalized"),
        (codegen.JITCPUCodegen, "_add_module"),
        (compiler.Flags, "_values"),
    ]
    return all(hasattr(owner, name) for owner, name in hooks)


def compiler_class() -> type:
    """Return the class for Numba's option `pipeline_class`."""
    return _Compiler if _has_hooks() else compiler.Compiler


@contextmanager
def collecting_once() -> Iterator[None]:
    """Compiling makes a million objects, and the garbage collector would go through them again and again."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.collect(1)
        gc.enable()

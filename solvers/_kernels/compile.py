"""How kernels are compiled."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numba
import numpy as np
from numba.core import entrypoints, event
from numba.core.registry import CPUDispatcher
from numba.extending import register_jitable

from solvers._common import clock
from solvers._kernels.cache import cache_folder
from solvers._kernels.interpreter import Interpreter
from solvers._kernels.kernel_files import KernelFiles
from solvers._kernels.notice import CompileNotice
from solvers._kernels.shortcuts import collecting_once, compiler_class

# No fastmath: results must not depend on the CPU. Without the runtime (`_nrt`) a function cannot allocate, and
# in return passes arrays on without counting references, which would cost more than a short loop does.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_jit: Any = partial(numba.njit, pipeline_class=compiler_class())
_notice = CompileNotice()


class _StopClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.pause()

    def on_end(self, _: event.Event) -> None:
        clock.resume()


class _Announce(event.Listener):
    def on_start(self, started: event.Event) -> None:
        clock.announce("compile")
        _notice.begin(str(started.data["dispatcher"].py_func.__module__))

    def on_end(self, _: event.Event) -> None:
        _notice.end()


class _SpeakIfDue(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _notice.speak_if_due()

    def on_end(self, _: event.Event) -> None:
        pass


# These events cover a plug-in's own kernels too.
event.register("numba:compiler_lock", _StopClock())
event.register("numba:compile", _Announce())
event.register("numba:run_pass", _SpeakIfDue())

# A first call does these 20 ms of imports before either event. `kernel` would hide them, but not for a plug-in's own.
with clock.paused():
    entrypoints.init_all()
    numba.typeof(np.empty(0))


class _Step(CPUDispatcher):
    """A step has no entry from Python, which saves compiling one. A call from there goes to a twin that has."""

    @cached_property
    def _twin(self) -> Any:
        return _jit(**_OPTIONS)(self.py_func)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._twin(*arguments, **keywords)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba compiles a step again for each constant that it is given. Only a plug-in's may need that."""
        if str(self.py_func.__module__).startswith("solvers._"):
            args = tuple(kind.literal_type if isinstance(kind, numba.types.IntegerLiteral) else kind for kind in args)
        return super().get_call_template(args, kws)


def _as_step(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = _jit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    if isinstance(dispatcher, CPUDispatcher):  # it is not under NUMBA_DISABLE_JIT
        dispatcher.__class__ = _Step
    return dispatcher


def step(function: Callable[..., Any]) -> Any:
    """Compile a function that kernels call.

    Args:
        function: A function that Numba can compile. It cannot allocate arrays.

    Returns:
        The compiled function.

    Example:
        @kit.step
        def flip_one(stream, bits):
            bits[kit.below(stream, len(bits))] ^= 1
    """
    return _as_step(function)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a `step` that becomes part of its caller, so that a loop around it can be vectorised.

    Args:
        function: A short function that Numba can compile. It cannot allocate arrays.

    Returns:
        The compiled function.

    Example:
        @kit.inline
        def is_heads(key, position):
            return kit.hashed_uniform(key, position) < 0.5
    """
    return _as_step(function, forceinline=True)


def either(function: Callable[..., Any]) -> Any:
    """Make a `step` for compiled callers that stays plain Python for others."""
    return register_jitable(_nrt=False, error_model="numpy")(function)


def is_interpreted(dispatcher: Any, signature: Callable[[], tuple[Any, ...]]) -> bool:
    """Return whether an active interpreter takes the kernel, because it is neither in memory nor on disk."""
    interpreter = Interpreter.active.get()
    if interpreter is None:
        return False
    if dispatcher not in interpreter.kernels:
        types = signature()
        files = dispatcher._cache
        if types in dispatcher.overloads or (isinstance(files, KernelFiles) and files.has(types, dispatcher.targetctx)):
            return False
        interpreter.kernels.add(dispatcher)
    return True


def _code_for(dispatcher: Any, compile_for_args: Callable[..., Any], *arguments: Any) -> Any:
    """Numba asks this when it has no code for the arguments, and calls what it gets."""
    with clock.paused():
        interpreter = Interpreter.active.get()
        if interpreter and is_interpreted(dispatcher, lambda: tuple(map(numba.typeof, arguments))):
            return partial(interpreter.call, dispatcher)
        return compile_for_args(*arguments)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It is compiled on first use, and cached on disk.

    Args:
        function: A function that Numba can compile. It cannot allocate, so pass it the arrays that it works in.
            If it tries, the run fails with an error that names the line.

    Returns:
        The compiled function.

    Example:
        @kit.kernel
        def sample(layout, bits, stream, tally, rounds):
            for _ in range(rounds):
                if kit.spent(tally):
                    return
                kit.random_bits(stream, bits)
                kit.count(tally, bits, kit.repair(layout, bits))
    """
    dispatcher = _jit(**_OPTIONS)(function)
    if not isinstance(dispatcher, CPUDispatcher):
        return dispatcher
    hooked: Any = dispatcher
    folder = cache_folder(function.__code__.co_filename)
    if folder and not function.__closure__:  # a closure's values are compiled in, and differ from call to call
        hooked._cache = KernelFiles(function, folder)
    hooked._compile_for_args = partial(_code_for, dispatcher, hooked._compile_for_args)
    hooked.compile = collecting_once()(hooked.compile)
    # Numba calls this only for kinds of argument that are new to it, and takes a millisecond over one of our tuples.
    hooked.typeof_pyval = clock.paused()(hooked.typeof_pyval)
    return dispatcher


def as_kernel(compiled_step: Any) -> Any:
    """Make a kernel of a step that Python calls too. The step stays cheap to compile where only kernels call it."""
    return kernel(getattr(compiled_step, "py_func", compiled_step))

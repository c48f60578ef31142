"""Turns LLVM IR into machine code, with the options that each kind of host needs."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from pmlindley.native import elementary

# Older ones fail an assertion, which ends the process, in copy propagation on large kernels.
_FIRST_SOUND_LLVM = 22
_LOCK = threading.RLock()
_addresses: dict[str, int] = {}


class Host(NamedTuple):
    """A processor and its operating system, in LLVM's words."""

    triple: str
    cpu: str
    features: str = ""

    @classmethod
    def here(cls) -> Host:
        """Describe this machine."""
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        try:
            features = llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot ask on every system; the name then implies them
            features = ""
        return cls(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)

    def machine(self) -> Any:
        """Return LLVM's code generator for this host."""
        target = llvm.Target.from_triple(self.triple)
        return target.create_target_machine(self.cpu, self.features, opt=1, jit=True)

    @contextmanager
    def emitting(self, source: str) -> Iterator[Any]:
        """Parse a module, whose code is to be generated inside the block."""
        module = llvm.parse_assembly(source)
        module.triple = self.triple
        with _LOCK, _without_copy_propagation():
            yield module


@contextmanager
def _without_copy_propagation() -> Iterator[None]:
    # The option is the whole process's. LLVM reads it for each module, so Numba gets the pass back.
    if llvm.llvm_version_info[0] >= _FIRST_SOUND_LLVM:
        yield
        return
    try:
        llvm.set_option("pmlindley", "-disable-copyprop=true")
        yield
    finally:
        llvm.set_option("pmlindley", "-disable-copyprop=false")


def _add_module(host: Host, engine: Any, source: str) -> None:
    with host.emitting(source) as module:
        engine.add_module(module)
        engine.finalize_object()


@cache
def _engine() -> tuple[Host, Any]:
    llvm.check_jit_execution()
    host = Host.here()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host.machine())
    _add_module(host, engine, elementary.definitions())
    return host, engine


def load_function(name: str, source: str) -> int:
    """Compile a module into this process, for good, and return the address of its function.

    Each name is compiled only once.

    Raises
    ------
    OSError, RuntimeError
        If the system forbids generated code, or LLVM does not know the processor.
    """
    with _LOCK:
        if name not in _addresses:
            host, engine = _engine()
            _add_module(host, engine, source)
            _addresses[name] = int(engine.get_function_address(name))
        return _addresses[name]

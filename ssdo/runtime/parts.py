"""Compile a kernel and the functions that it calls, its parts, in one go.

Numba turns each function into optimised machine code of its own, and then optimises it again in
every caller. A part is only translated, so LLVM works on it once, inside the finished kernel.
"""

import gc
from collections.abc import Callable
from typing import Any

from llvmlite import binding as llvm
from numba.core import compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _KernelLibrary(JITCodeLibrary):
    """One round of optimising for Numba's three, two of which serve to drop reference counts."""

    vectorises = True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_unrolling = self.vectorises
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _PartLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LeanCompiler(compiler.Compiler):
    """Numba's compiler, for kernels that count no references."""

    vectorises = True

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        library.vectorises = self.vectorises
        library.enable_object_caching()
        self.state.library = library
        # Compiling makes a million objects that last, and the collector would visit them in vain.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class ScalarCompiler(LeanCompiler):
    """For loops of a few turns, such as over a path's links, which unrolling only slows."""

    vectorises = False


def register_part(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Let kernels call `function`, compiled with Numba's `options`. To Python it stays as it is."""
    versions: dict[tuple[Any, ...], Any] = {}

    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            arguments = tuple(map(types.unliteral, arguments))
            if arguments not in versions:
                versions[arguments] = _translate(function, arguments, options)
            return versions[arguments].signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        version = versions[signature.args]
        context.add_linking_libs([version.library])
        return context.call_internal(builder, version.fndesc, signature, arguments)

    infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(call)


def _translate(function: Callable[..., Any], arguments: Any, options: dict[str, Any]) -> Any:
    flags: Any = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, options | {"nopython": True})
    flags.no_compile = flags.no_cpython_wrapper = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _PartLibrary(target.codegen(), function.__qualname__)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

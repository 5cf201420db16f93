"""Compiling a function that only other compiled functions call.

numba optimises such a function and makes its machine code, then links it into its caller and does both
again. Only the caller's machine code ever runs, so the first round is left out here.
"""

from __future__ import annotations

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any
    inlined = False

    def _optimize_final_module(self) -> None:
        """A helper that is inlined must still be optimised first, or its caller runs up to a fifth slower."""
        if self.inlined:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        """Keep the code for linking, and load only the variables in which numba puts its environments."""
        self._finalize_dynamic_globals()
        self._finalized = True
        self._get_module_for_linking()
        whole, self._finalized = self._final_module, False
        variables = [str(item) for item in whole.global_variables if item.name.startswith("_ZN08NumbaEnv")]
        self._final_module = llvm.parse_assembly("\n".join(variables))
        self._final_module.triple, self._final_module.data_layout = whole.triple, whole.data_layout
        super()._finalize_final_module()
        self._loaded, self._final_module = self._final_module, whole  # The loaded module must stay alive.


class CalleeCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, library or _LinkOnlyLibrary(target.codegen(), "callee"), *others)
        self.state.library.inlined = self.state.flags.forceinline

"""A numba pipeline whose functions align their stack for vectors.

LLVM otherwise spills vector registers to any address. At some depths of the caller's stack one of
them straddles two pages of memory, and the whole kernel then takes up to 40% longer.
"""

from typing import Any

from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

_CACHE_LINE_BYTES = 64


class _AligningLower(Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.alignstack = _CACHE_LINE_BYTES


@register_pass(mutates_CFG=True, analysis_only=False)
class _AligningPass(NativeLowering):
    _name = "aligned_native_lowering"
    lowering_class = _AligningLower


class AlignedStackCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_AligningPass if step is NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]

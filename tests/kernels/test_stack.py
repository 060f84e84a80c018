"""Kernels align their stack, which a new release of numba could silently undo."""

from windlayout.kernels import cache
from windlayout.kernels.jit import kernel


def test_a_kernel_aligns_its_stack_to_a_cache_line(monkeypatch):
    monkeypatch.setattr(cache, "cache_directory", lambda: None)  # Cached code cannot be inspected.
    doubled = kernel(lambda value: 2 * value)
    assert doubled(3) == 6
    assert "alignstack=64" in doubled.inspect_llvm(doubled.signatures[0])

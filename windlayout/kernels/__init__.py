"""Compiled loops over plain arrays. Each is tested against its definition in `domain`.

Why they are fast:

- `kernels/simd.py`, `lanes.py` and `stack.py` use numba's internals, which is why `pyproject.toml`
  bounds its version from above. The first two give numba a vector type with its own `exp`, because
  numba's vectorizer gives up on `exp`, look-ups and short loops. LLVM maps it to the processor at
  hand. The search's float32 vectors have 32 lanes: eight directions for each of four turbines.
- Opposite directions share one calculation per pair, and a vector test skips the blocks of
  directions in which a pair cannot wake each other. In `pairwise.py` directions at right angles
  share one too.
- With a constant Ct and a cubic power curve, the vector lanes are directions (`pairwise.py`).
  Otherwise they are speeds, turbines are taken downwind in turn, and the gradient is one sweep back
  (`sweep.py`).
- In a time series, the lanes are steps whose directions lie within a degree (`series.py`).
- Speeds well above rated get no wakes in any direction where the next slower speed leaves every
  turbine of ours at rated power, and no turbine's Ct rises. That needs uniform wind (`cascade.py`).
- Wakes are summed nearest first, because only the largest added turbulence counts, and most sources
  cannot reach it.
- Threads share one large farm by direction. Turbines abreast go by their numbers, so the parts
  change no result.
- The ascent's samples run in float32.
- A Gaussian's mean over a rotor is a series of about ten terms, not a table, so it is smooth and
  exact.
- The local search keeps each turbine's sum of squared deficits. It lifts one turbine out, tries
  twelve places for it, and sets it down.
- Kernels allocate nothing and release the GIL, so plain threads use all cores. They align their
  stack (`stack.py`).
- numba compiles on one core. On a first run, a second process therefore compiles all but the
  annealing into the cache (`compiling.py`). A search lists those kernels in `first_calls`.
"""

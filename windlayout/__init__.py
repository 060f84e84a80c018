"""Design wind farm layouts for the most annual energy production, or its lowest cost.

The names in `__init__.pyi` are the public API, and submodules are internal. Each name is imported
on first use, so that the command line starts at once. Start with `load_problem` and `optimize`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

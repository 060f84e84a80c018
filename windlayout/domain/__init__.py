"""The physics as frozen values and plain NumPy: the definition that the kernels must match."""

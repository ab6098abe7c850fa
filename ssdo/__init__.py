"""Traffic engineering: the least maximum link utilisation, or the most throughput, with a proof.

`__init__.pyi` lists the names. They load on first use, so that `ssdo --help` does not wait for
NumPy and Numba.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

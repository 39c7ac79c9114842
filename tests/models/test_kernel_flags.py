"""Numba hands a caller's fast-math on to a kernel that states none, and keeps whichever version it compiled first."""

from importlib import import_module
from pkgutil import walk_packages

from numba.core.dispatcher import Dispatcher

from spreadrisk import models, pricing, risk


def test_no_result_depends_on_the_order_in_which_kernels_were_compiled():
    called = set()
    for package in (models, pricing, risk):
        for module in walk_packages(package.__path__, f"{package.__name__}."):
            known = vars(import_module(module.name)).values()
            for kernel in (each for each in known if isinstance(each, Dispatcher)):
                if kernel.targetoptions.get("fastmath"):
                    used = map(kernel.py_func.__globals__.get, kernel.py_func.__code__.co_names)
                    called |= {each for each in used if isinstance(each, Dispatcher)}
    assert {"log_constant", "resampled"} <= {kernel.__name__ for kernel in called}
    assert not [kernel.__name__ for kernel in called if "fastmath" not in kernel.targetoptions]

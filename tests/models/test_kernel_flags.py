"""Numba hands a caller's fast-math on to a kernel that states none, and keeps whichever version it compiled first."""

from numba.core.dispatcher import Dispatcher

from spreadrisk.models import garch_likelihood


def test_no_garch_fit_depends_on_the_order_in_which_kernels_were_compiled():
    kernels = {name: each for name, each in vars(garch_likelihood).items() if isinstance(each, Dispatcher)}
    fast = [kernel for kernel in kernels.values() if kernel.targetoptions.get("fastmath")]
    called = {name for kernel in fast for name in kernel.py_func.__code__.co_names} & kernels.keys()
    assert "log_constant" in called
    assert not [name for name in called if "fastmath" not in kernels[name].targetoptions]

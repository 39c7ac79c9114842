"""The errors that reach users. Each message says where, what, and what to do."""


class SpreadriskError(Exception):
    """A fault with a message that stands alone, shown without a traceback."""


class InputError(SpreadriskError):
    """Bad input or usage. Trying again cannot help."""


class TransientError(SpreadriskError):
    """A fault that may pass, such as a locked file or a lost worker. Flows retry it."""


class BusyError(SpreadriskError):
    """Another run holds the workspace."""


class PortfolioError(SpreadriskError):
    """One portfolio cannot be valued. The others go on."""


class NothingToReportError(InputError):
    """No results are stored for the report asked for."""

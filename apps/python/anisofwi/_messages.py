"""The engine's warnings go to the `warnings` module, and its progress to `sys.stderr`."""

import inspect
import re
import shutil
import sys
import warnings
from contextlib import suppress

from . import _core


class InputWarning(UserWarning):
    """The job, its data or the machine may not be what was meant. The message names the place and the remedy."""


def warn(message: str) -> None:
    """The warning belongs to the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in (__package__, "contextlib"):
        frame, level = frame.f_back, level + 1
    # The user gave an array, and knows nothing of the file that it passes through.
    message = re.sub(r"/\S*/inputs/[\w.]+-[0-9a-f]{12}\.(npy|h5|csv)", "the array", message)
    warnings.warn(message, InputWarning, stacklevel=level)


def _write(text: str) -> None:
    with suppress(AttributeError, OSError, ValueError):  # A closed pipe, or no stream at all, must not end a run.
        sys.stderr.write(text)
        sys.stderr.flush()


def _terminal_columns() -> int:
    with suppress(AttributeError, OSError, ValueError):
        if sys.stderr.isatty():
            return shutil.get_terminal_size().columns
    return 0


def engine_options(*, quiet: bool = True, overwrite: bool = False, alone: bool = False) -> _core.Options:
    options = _core.Options()
    options.quiet, options.overwrite, options.alone = quiet, overwrite, alone
    options.set_listeners(warn, _write, _terminal_columns())
    return options

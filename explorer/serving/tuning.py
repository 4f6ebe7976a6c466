"""Tune the process that serves the page."""

import ctypes
import gc
import logging
import platform
import sys
import threading
import time
from contextlib import suppress

_SWITCH_SECONDS = 0.001
_ALLOCATIONS_PER_COLLECTION = 20_000  # frames make few cycles, and a full collection stops the room
_TRIM_SECONDS = 10
_OPEN_FILES = 65_536, 10_240, 4096  # macOS may refuse the first, though its hard limit is endless


def allow_more_open_files() -> None:
    """Raise the limit on open files, which starts at 256 on macOS. A visitor may need eight."""
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in _OPEN_FILES:
        wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        with suppress(ValueError, OSError):
            if soft != resource.RLIM_INFINITY and soft < wanted:
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return


def dedicate_process() -> None:
    """Tune a process that has nothing to do but serve, which a notebook's is not."""
    # Bokeh collects garbage for each visitor who leaves, and would walk all of the libraries.
    gc.collect()
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    # The server's loop gives up the GIL at every socket call, and waits this long to get it back.
    sys.setswitchinterval(_SWITCH_SECONDS)
    # A frame is usually on its way when a tab closes, which is no cause for a warning.
    sockets = logging.getLogger("bokeh.server.views.ws")
    sockets.addFilter(lambda record: "connection was closed" not in record.getMessage())
    if platform.libc_ver()[0] == "glibc":
        threading.Thread(target=_return_free_memory, name="trim", daemon=True).start()


def _return_free_memory() -> None:
    """glibc keeps what departed visitors used, in each thread's arena, until it is asked for it."""
    trim = ctypes.CDLL(None).malloc_trim
    while True:
        time.sleep(_TRIM_SECONDS)
        trim(ctypes.c_size_t(0))

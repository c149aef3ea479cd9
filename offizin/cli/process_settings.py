"""Settings of the whole process, which suit the `read` command but which a library must not impose."""

import ctypes
import gc
import os
import platform

from offizin.workers import ONE_THREAD

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# glibc's options, each with its number, and its name for the workers' environment.
_KEEP_FREED_MEMORY = {(-1, "MALLOC_TRIM_THRESHOLD_"): 256 * 2**20, (-4, "MALLOC_MMAP_MAX_"): 0}


def tune_for_reading() -> None:
    """Call this before NumPy is imported, whose idle threads would spin."""
    os.environ.update(ONE_THREAD)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if platform.libc_ver()[0] == "glibc":
        # Otherwise the system hands out, and clears, new memory for every large array.
        for (number, name), value in _KEEP_FREED_MEMORY.items():
            ctypes.CDLL(None).mallopt(number, value)
            os.environ[name] = str(value)

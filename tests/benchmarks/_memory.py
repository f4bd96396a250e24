"""The memory that this process has resident, in MB of a million bytes."""

import ctypes
import os
import re
import subprocess
import sys
from pathlib import Path


def peak_mb():
    if sys.platform == "win32":
        return _windows_counters().peak_working_set / 1e6
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        return _linux_mb("VmHWM")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def resident_mb():
    if sys.platform == "win32":
        return _windows_counters().working_set / 1e6
    if sys.platform == "linux":
        return _linux_mb("VmRSS")
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())])) * 1024 / 1e6


def _linux_mb(key):
    return int(re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


class _Counters(ctypes.Structure):
    """PROCESS_MEMORY_COUNTERS."""

    _fields_ = (
        ("size", ctypes.c_uint32),
        ("page_faults", ctypes.c_uint32),
        ("peak_working_set", ctypes.c_size_t),
        ("working_set", ctypes.c_size_t),
        ("pools_and_page_file", ctypes.c_size_t * 6),
    )


def _windows_counters():
    counters, this_process = _Counters(ctypes.sizeof(_Counters)), ctypes.c_void_p(-1)
    ask = ctypes.windll.psapi.GetProcessMemoryInfo
    if not ask(this_process, ctypes.byref(counters), counters.size):
        raise ctypes.WinError()
    return counters

"""Runs a command, and writes its cost to a file. A child of a larger process would report that one's memory."""

import os
import sys
import time

record, *command = sys.argv[1:]
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
wall, peak = time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
with open(record, "w", encoding="ascii") as file:  # noqa: PTH123
    print(wall, usage.ru_utime + usage.ru_stime, peak / 1e6, file=file)
sys.exit(os.waitstatus_to_exitcode(status))

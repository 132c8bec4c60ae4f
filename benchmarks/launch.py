"""Run one command on some cores under a memory cap, and write what it used to a file.

A process inherits its parent's peak memory, so the parent is this small program.
"""

import os
import resource
import sys
import time

if __name__ == "__main__":
    report, cores, megabytes, *command = sys.argv[1:]
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-int(cores) :])
    if int(megabytes):
        resource.setrlimit(resource.RLIMIT_AS, (int(megabytes) << 20,) * 2)
    start = time.perf_counter()
    _, status, used = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    wall = time.perf_counter() - start
    peak = used.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    line = f"{wall} {used.ru_utime + used.ru_stime} {peak} {os.waitstatus_to_exitcode(status)}"
    os.write(os.open(report, os.O_WRONLY), line.encode())

"""Tieout's command line in a process of its own, which is killed at a chosen point or finds the disk full.

A *step* is a change to a file or folder of the workspace. Counting steps, and not seconds, makes a kill repeatable and
puts it where it can do harm.
"""

import os
import signal
import subprocess
import sys

_CHANGES = ("os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.link", "os.truncate")


def _start(root, arguments, step=0, calls=0, largest_file=0):
    command = [sys.executable, __file__, root, step, calls, largest_file, *arguments, "--workspace", root]
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=300, check=False)


def counting_steps(root, *arguments):
    """Run it to its end. Returns the ended process, and how many steps it took."""
    ended = _start(root, arguments)
    return ended, int(ended.stderr.split()[-1])


def is_killed(root, *arguments, step, calls):
    """SIGKILL comes that many function calls after the start of that step, unless the command has ended by then."""
    return _start(root, arguments, step, calls).returncode == -signal.SIGKILL


def on_a_full_disk(root, *arguments, largest_file):
    """The system refuses to write any file past that size, and cuts short the write that crosses it."""
    return _start(root, arguments, largest_file=largest_file)


def _main(root, step, calls, largest_file):
    import resource

    from tieout.cli import main

    steps = 0

    def count_call(frame, event, argument):
        nonlocal calls
        calls -= event == "c_call"
        if calls < 0:
            os.kill(os.getpid(), signal.SIGKILL)

    def count_step(event, details):
        nonlocal steps
        is_change = event in _CHANGES or (event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR))
        if is_change and str(details[0]).startswith(root):
            steps += 1
            if steps == step:
                sys.setprofile(count_call)

    sys.addaudithook(count_step)
    if largest_file:
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    del sys.argv[1:5]
    try:
        main()
    finally:
        print(steps, file=sys.stderr)


if __name__ == "__main__":
    _main(sys.argv[1], *map(int, sys.argv[2:5]))

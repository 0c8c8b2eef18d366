"""Runs Peterson's lock under tso on a terminal of 80 columns, and on a pipe."""
import contextlib
import fcntl
import os
import re
import struct
import subprocess
import sys
import termios


def run(terminal, **environment):
    reader, writer = os.openpty() if terminal else os.pipe()
    if terminal:
        fcntl.ioctl(writer, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    environment.update(TERM="xterm", FENCEPOST_OPTIONS="--model=tso")
    child = subprocess.Popen(sys.argv[1], stdout=writer, env=environment)
    os.close(writer)
    output = b""
    # A terminal's end is an error, where a pipe's is an empty read.
    with contextlib.suppress(OSError):
        while chunk := os.read(reader, 4096):
            output += chunk
    assert child.wait() == 1
    return output.decode()


assert "\x1b[1;31mviolation\x1b[0m" in run(True)
assert "\x1b" not in run(False)
plain = run(True, NO_COLOR="1")
assert "\x1b" not in plain
assert re.search(r"line +thread 1 .*thread 2 .*want\[1\]", plain), plain
assert max(map(len, plain.splitlines())) <= 80, plain

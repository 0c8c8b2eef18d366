"""Runs a command, disturbs it once it has come far enough, and exits as it did.

  disturb.py ctrl-c TEXT COMMAND...   types Ctrl-C when its terminal shows TEXT
  disturb.py kill FILE COMMAND...     sends SIGKILL when FILE exists
"""
import os
import pty
import subprocess
import sys
import time
from contextlib import suppress


def on_terminal(text, command):
    child, terminal = pty.fork()
    if child == 0:
        os.execvpe(command[0], command, {**os.environ, "TERM": "xterm", "NO_COLOR": "1"})
    shown = b""
    with suppress(OSError):  # Linux reports the terminal's end as an error.
        while more := os.read(terminal, 4096):
            if text in shown + more and text not in shown:
                os.write(terminal, b"\x03")
            shown += more
    sys.stdout.buffer.write(shown.replace(b"\r", b"\n"))
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def kill_when_found(path, command):
    child = subprocess.Popen(command)
    while child.poll() is None:
        if os.path.exists(path):
            child.kill()
            break
        time.sleep(0.005)
    return child.wait()


def main(how, when, *command):
    if how == "ctrl-c":
        return on_terminal(when.encode(), command)
    return kill_when_found(when, command)


status = main(*sys.argv[1:])
sys.exit(status if status >= 0 else 128 - status)

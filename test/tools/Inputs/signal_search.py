"""signal_search.py driver|search|terminal SIGNAL COMMAND...

Runs the command, waits until its search is ready for interrupts, and signals the driver or
the search, or types Ctrl-C. Prints the command's status once its temporary folder is gone.
"""
import fcntl
import os
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path


def find_search(driver):
    for child in Path(f"/proc/{driver}/task/{driver}/children").read_text().split():
        try:
            lines = Path(f"/proc/{child}/status").read_text().splitlines()
        except OSError:
            continue
        status = dict(line.split(":", 1) for line in lines)
        catches = int(status["SigCgt"], 16) >> (signal.SIGINT - 1) & 1
        if status["Name"].strip() == "program" and catches:
            return int(child)
    return None


def take_terminal():
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)


def main(whom, name, *command):
    keyboard, terminal = os.openpty()
    driver = subprocess.Popen(
        command, stdin=terminal, start_new_session=True, preexec_fn=take_terminal
    )
    while not (search := find_search(driver.pid)):
        assert driver.poll() is None, "the command ended too soon"
        time.sleep(0.02)
    if whom == "terminal":
        os.write(keyboard, b"\x03")
    else:
        os.kill(driver.pid if whom == "driver" else search, signal.Signals["SIG" + name])
    status = driver.wait()
    while list(Path(os.environ["TMPDIR"]).iterdir()):
        time.sleep(0.02)
    print("status", status)


main(*sys.argv[1:])

"""Prints the file and line of the last step of a JSON report's first trace."""
import json
import sys

with open(sys.argv[1], encoding="utf-8") as report:
    step = json.load(report)["results"][0]["trace"][-1]
sys.stdout.buffer.write(f"{step['file']}:{step['line']}\n".encode())

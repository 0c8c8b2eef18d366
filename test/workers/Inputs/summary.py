"""Prints what must not depend on how a search was divided, from a JSON report."""
import json
import sys

with open(sys.argv[1]) as report:
    for result in json.load(report)["results"]:
        print(result["model"], result["verdict"], result["executions"], "executions",
              len(result.get("outcomes", [])), "outcomes")

"""Checks the JSON and the SARIF of missing-fence.c."""
import json
import sys
from pathlib import Path

report, log = (json.loads(Path(name).read_text()) for name in sys.argv[1:])

assert report["schema"] == 1 and report["refused"] == []
sc, tso, pso = report["results"]
assert sc["verdict"] == "verified" and "kind" not in sc
assert (tso["kind"], tso["fails_under_sc"]) == ("mutual-exclusion", False)
trace = tso["trace"]
assert [(s["thread"], s["op"], s["value"]) for s in trace] == [
    (1, "store", "1"), (1, "load", "0"), (1, "enter", ""),
    (2, "store", "1"), (2, "load", "0"), (2, "enter", "")]
assert trace[0]["buffered"] and trace[4]["missed"] == 0
assert tso["diagnosis"]["cause"] == "reordering"
first, second = tso["diagnosis"]["findings"]
assert (first["steps"], second["steps"]) == ([0, 1], [3, 4])
raw = tso["execution"]["steps"]
assert [raw[i]["site"] for i in first["execution_steps"]] == [
    trace[0]["site"], trace[1]["site"]]
assert "create" in [s["op"] for s in raw]


def line_of(location):
    return location["physicalLocation"]["region"]["startLine"]


assert log["version"] == "2.1.0"
(run,) = log["runs"]
(result,) = run["results"]
assert result["properties"]["models"] == ["tso", "pso"]
assert [rule["id"] for rule in run["tool"]["driver"]["rules"]] == [result["ruleId"]]
assert [line_of(place) for place in result["locations"]] == [tso["line"]]
assert [line_of(place) for place in result["relatedLocations"]] == [trace[1]["line"]]
flows = [[(step["executionOrder"], line_of(step["location"])) for step in flow["locations"]]
         for flow in result["codeFlows"][0]["threadFlows"]]
steps = [(index + 1, step["line"]) for index, step in enumerate(trace)]
assert flows == [steps[:3], steps[3:]], flows

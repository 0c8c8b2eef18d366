"""Checks that a program's names, source and output stay text in every report.

    hostile.py formats|page FENCEPOST FOLDER
"""
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote_to_bytes
from xml.etree import ElementTree

# A heap object is named after its file, so this is a variable's name too.
NAME = b'<b>"\\N&lt;[a](b){0}\x1b\xe9 #?.c'
MARKUP = "</script><script>document.title='x'</script><!--<img src=x>"
NOISE = b"\x1b[2J\x9b\xe2\x80\xae\xe9"
SHOWN_NAME = '<b>"\\N&lt;[a](b){0}\\x1bé #?.c'
SHOWN_NOISE = "\\x1b[2J\\x9b\\u202eé"

SOURCE = b"""\xef\xbb\xbf#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
static void *set(void *flag) {
\t*(atomic_int *)flag = 1; // @NOISE@@MARKUP@
\treturn NULL;
}
int main(void) {
\tatomic_int *flag = calloc(1, sizeof *flag);
\tpthread_t thread;
\tpthread_create(&thread, NULL, set, flag);
\tputs("@MARKUP@\\x1b[2J\\x9b\\u202e\\xe9");
\tassert(!*flag && "@MARKUP@\\"\\\\N");
\tpthread_join(thread, NULL);
}
""".replace(b"@MARKUP@", MARKUP.encode()).replace(
    b"@NOISE@", NOISE).replace(b"\n", b"\r\n")


def check(*options):
    done = subprocess.run([sys.argv[2], "check", "--model=sc", *options, NAME],
                          capture_output=True, timeout=300)
    assert done.returncode == 1, done
    return done.stdout.decode()


def check_text():
    text = check("--json=r.json", "--sarif=r.sarif")
    assert not re.search("[\0-\x09\x0b-\x1f\x7f-\x9f\u202e]", text), text
    for part in ("heap@" + SHOWN_NAME, "// " + SHOWN_NOISE, MARKUP + SHOWN_NOISE):
        assert part in text, (part, text)


def check_json():
    (result,) = json.loads(Path("r.json").read_text("ascii"))["results"]
    assert result["file"] == NAME.decode("latin-1")
    assert NAME.decode("latin-1") in result["trace"][0]["variable"]
    assert result["output"] == MARKUP + "\x1b[2J\x9b\u202eé\n"
    assert MARKUP in result["message"]


def check_sarif():
    (run,) = json.loads(Path("r.sarif").read_text("ascii"))["runs"]
    (result,) = run["results"]
    uri = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
    assert re.fullmatch(r"[\w%.]+", uri) and unquote_to_bytes(uri) == NAME, uri
    flow = result["codeFlows"][0]["threadFlows"][1]["locations"]
    text = flow[0]["location"]["message"]["text"]
    assert "\\[a\\](b){{0}}" in text, text


def check_dot():
    for engine in ("graph", "states"):
        check("--dot=r.dot", "--engine=" + engine)
        svg = subprocess.run(["dot", "-Tsvg", "r.dot"], capture_output=True)
        assert svg.returncode == 0 and not svg.stderr, svg
        texts = ElementTree.fromstring(svg.stdout).findall(".//{*}text")
        assert any(t.text.count(SHOWN_NAME) for t in texts), engine


def check_page():
    from browser import browse
    check("--html=r.html")
    with browse() as page:
        page.open("r.html", "#sc/1")
        assert len(page.all("script")) == 2 and not page.all("b, img, a")
        assert SHOWN_NAME in page.driver.title
        for selector, part in [("#models", SHOWN_NAME), ("#headline", MARKUP),
                               ("#timeline", SHOWN_NAME), ("#memory", SHOWN_NAME),
                               ("#source", SHOWN_NOISE + MARKUP),
                               ("#output", MARKUP + SHOWN_NOISE),
                               ("#diagram svg", SHOWN_NAME)]:
            assert part in page.texts(selector)[0], (selector, page.texts(selector))


os.makedirs(sys.argv[3], exist_ok=True)
os.chdir(sys.argv[3])
Path(os.fsdecode(NAME)).write_bytes(SOURCE)
for step in {"formats": [check_text, check_json, check_sarif, check_dot],
             "page": [check_page]}[sys.argv[1]]:
    step()

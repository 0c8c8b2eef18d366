"""Lists what Fencepost relies on in libstdc++, from the sources under ROOT.

  libstdcxx.py symbols ROOT   each name of lib/Libstdcxx.h, and a regex for its IR
  libstdcxx.py macros ROOT    each macro that tools/include/bits/c++config.h sets
  libstdcxx.py exports ROOT   checks the interceptors' names against those on stdin

Each fails if it finds nothing, so that a list which has moved is noticed.
"""
import fnmatch
import re
import sys
from pathlib import Path


def sources(folder):
    return sorted(path for path in folder.rglob("*") if path.suffix in (".cpp", ".def", ".h"))


def found(pattern, text):
    return re.findall(pattern, text) or sys.exit(f"nothing matches {pattern}")


def symbols(root):
    table = root / "lib/Libstdcxx.h"
    for path in sources(root / "lib"):
        if path != table and re.search(r'"\*?(_Z[A-Z]|__gthread)', path.read_text()):
            sys.exit(f"{path} spells a symbol of libstdc++; move it to {table}")
    for name, symbol in found(r'constexpr [\w:]+ (\w+) =\s*"([^"]*)"', table.read_text()):
        print(name, "@" + symbol.replace("*", "[[:alnum:]_]*") + "[(]")


def macros(root):
    print(*found(r"#define (\w+)", (root / "tools/include/bits/c++config.h").read_text()),
          sep="\n")


def exports(root):
    exported = [line.split("@")[0] for line in sys.stdin.read().split()]
    folder = root / "runtime/interceptors"
    text = "".join(path.read_text() for path in sources(folder))
    # __cxa_ is also a prefix in libc, so only the wrapped ones are sure to be C++'s.
    named = {*found(r"\b_Z(?!\d+__VERIFIER)\w+\*?", text),
             *found(r"WRAPPED\((__cxa_\w+)\)", (folder / "Wrapped.def").read_text())}
    sys.exit("\n".join(f"libstdc++ does not export {name}" for name in sorted(named)
                       if not fnmatch.filter(exported, name)) or None)


{"symbols": symbols, "macros": macros, "exports": exports}[sys.argv[1]](Path(sys.argv[2]))

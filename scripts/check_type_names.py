"""Fails when two headers define a type of the same name in the same namespace.

The linker would silently merge such types' templates and inline functions.
"""
import collections
import pathlib
import re
import sys

NAMESPACE = re.compile(r"namespace ([\w:]+) \{")
DEFINITION = re.compile(r"(?:struct|class|union|enum class|enum) (\w+)(?: final)?(?: : [^{;]*)? \{")


def main(headers: list[str]) -> int:
    places: dict[str, set[str]] = collections.defaultdict(set)
    for header in headers:
        namespaces: list[str] = []
        for line in pathlib.Path(header).read_text().splitlines():
            if opened := NAMESPACE.fullmatch(line):
                namespaces.append(opened[1])
            elif line.startswith("}  // namespace "):
                del namespaces[-1:]
            elif defined := DEFINITION.match(line):
                places["::".join([*namespaces, defined[1]])].add(header)
    clashes = {name: files for name, files in places.items() if len(files) > 1}
    for name, files in clashes.items():
        print(f"{name} is defined in {' and '.join(sorted(files))}")
    return 1 if clashes else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

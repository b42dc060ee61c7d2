"""Fails when a source file includes a header from a later folder: check_include_order.py FILE...

A file may include headers of its own folder and of earlier ones in ORDER, where "." stands for a
library's public headers.
"""
import pathlib
import re
import sys

ORDER = {
    "refrast": """. base registry format memory state sampling transfer
        shader/spirv shader/ir shader/passes shader/lower shader/machine command
        assembly validation compute stages raster attachment fragment draw geometry renderer
        model interval oracle/base oracle/draw oracle/geometry oracle/raster oracle/stages
        oracle/attachment oracle/fragment oracle/renderer oracle/verdict""",
    "vk": ". common front layer device/context device/plan device/run device/worker",
    "compare": """. files toml glsl scene script script/amber script/vkscript read
        script/amber_writer results comparison report run reduce fuzz bench capture cli""",
}
FOLDERS = [pathlib.Path(library, name) for library in ORDER for name in ORDER[library].split()]
INCLUDE = re.compile(r'#include "([^"]+)"')


def main(paths: list[str]) -> int:
    problems = []
    for path in map(pathlib.Path, paths):
        folder = path.parent
        if folder not in FOLDERS:
            problems.append(f"{path}: give its folder a place in {sys.argv[0]}")
            continue
        permitted = FOLDERS[:FOLDERS.index(folder) + 1]
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            included = INCLUDE.match(line)
            if included and pathlib.Path(included[1]).parent not in permitted:
                problems.append(f"{path}:{number}: {folder} may not include {included[1]}")
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

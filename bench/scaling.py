#!/usr/bin/python3
"""scaling.py REFRAST: how time and memory grow with ten times the triangles or the draws.

REFRAST is the built tool. Exits 1 if time grows more than 12 times, or if the process ever holds
512 MiB more than the scene's data and attachments.
"""
import dataclasses
import json
import os
import pathlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from make_workloads import Workload, draws, terrain

MAX_GROWTH = 12
MAX_WORKING_MIB = 512
MIB = 1 << 20
IMAGE_BYTES = 1920 * 1080 * 4


def pairs() -> Iterator[tuple[Workload, Workload]]:
    yield terrain("triangles", "1 million", 708), terrain("triangles", "10 million", 2237)
    few = draws()
    many = [command for _ in range(10) for command in draws().commands]
    yield few, dataclasses.replace(few, commands=many)


def measure(tool: str, workload: Workload) -> tuple[float, float]:
    """The median frame in milliseconds, and the peak memory beyond the scene's in MiB."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        workload.write(folder)
        scene_bytes = sum(path.stat().st_size for path in folder.glob("*.bin"))
        scene_bytes += IMAGE_BYTES * (2 if workload.depth_format else 1)
        results, peak = folder / "results.json", folder / "peak"
        # GNU time starts the tool from a small process, so the peak is the tool's own.
        subprocess.run(["/usr/bin/time", "--format=%M", f"--output={peak}", tool, "bench",
                        folder / f"{workload.name}.toml", "--device", "reference",
                        "--json", results], check=True, stdout=subprocess.DEVNULL)
        milliseconds = json.loads(results.read_text())["results"][0]["frameMs"]
        return milliseconds, (int(peak.read_text()) * 1024 - scene_bytes) / MIB


def main() -> None:
    if len(sys.argv) != 2 or not os.access(sys.argv[1], os.X_OK):
        sys.exit(__doc__)
    print(f"{'':10} {'1x ms':>8} {'10x ms':>8} {'growth':>7} {'1x MiB':>7} {'10x MiB':>8}")
    within_limits = True
    for small, large in pairs():
        small_time, small_memory = measure(sys.argv[1], small)
        large_time, large_memory = measure(sys.argv[1], large)
        growth = large_time / small_time
        print(f"{small.name:10} {small_time:8.1f} {large_time:8.1f} {growth:7.1f} "
              f"{small_memory:7.0f} {large_memory:8.0f}")
        within_limits &= growth <= MAX_GROWTH and large_memory < MAX_WORKING_MIB
    sys.exit(0 if within_limits else 1)


if __name__ == "__main__":
    main()

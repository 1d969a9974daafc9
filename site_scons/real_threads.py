"""The algorithms again, compiled for real threads."""

import re
from pathlib import Path
from typing import Any

from tree import files_under

# Harris compared these two with and without reference counts.
COUNTED = {"harris", "valois"}


def builds_of(source: Path) -> list[str]:
    if re.search(r"\.protects\s*=\s*true", source.read_text()):
        return ["plain", "hazard", "counted"]
    return ["plain", "counted"] if source.stem in COUNTED else ["plain"]


def native_algorithms(env: Any, folder: str) -> list[Any]:
    return [
        env.Object(
            f"{folder}/{source.with_suffix('')}.{build}.o",
            str(source),
            CPPPATH=["#algos"],
            CPPDEFINES=["CSET_NATIVE", f"CSET_BUILD=CSET_{build.upper()}_BUILD"],
            # Where a walk happens to lie in a cache line would otherwise decide comparisons.
            CCFLAGS=["-falign-loops=32", *env["CCFLAGS"]],
            CCCOMSTR=f"CC $SOURCE ({build})",
        )[0]
        for source in map(Path, files_under(["algos"], ".c", skip=["algos/reclaim"]))
        for build in builds_of(source)
    ]


def under_thread_sanitizer(env: Any, folder: str) -> tuple[Any, list[Any]]:
    """Only what runs on real threads is instrumented, so the rest need not be compiled again."""
    checked = env.Clone()
    checked.Append(CCFLAGS=["-O1", "-g1", "-fsanitize=thread"], LINKFLAGS=["-fsanitize=thread"])
    runtime = [
        checked.Object(f"{folder}/{Path(source).with_suffix('.o')}", source)[0]
        for source in files_under(["native"], ".c")
    ]
    return checked, runtime + native_algorithms(checked, folder)

"""Finds LLVM, which only cset-llvm needs. Without it, everything but plain C works."""

import os
import shutil
import subprocess
from typing import Any

from SCons.Errors import UserError

VERSIONS = range(14, 20)
CANDIDATES = ["llvm-config", *(f"llvm-config-{version}" for version in reversed(VERSIONS))]


def settings_of(config: str) -> tuple[str, str, str, list[str]] | None:
    """Its headers, programs, libraries and their flags, if it is whole and of a known version."""
    if not shutil.which(config):
        return None
    asked = [config, "--version", "--includedir", "--bindir", "--libdir", "--libs", "--system-libs"]
    done = subprocess.run(asked, capture_output=True, text=True)
    lines = done.stdout.splitlines()
    if done.returncode or int(lines[0].split(".")[0]) not in VERSIONS:
        return None
    if not os.path.isfile(f"{lines[1]}/llvm-c/Core.h"):
        return None
    return lines[1], lines[2], lines[3], " ".join(lines[4:]).split()


def llvm_environment(env: Any, arguments: dict[str, str]) -> Any:
    """None without LLVM, or when compiling for another machine. One that has its clang wins."""
    chosen = arguments.get("LLVM_CONFIG", os.environ.get("LLVM_CONFIG"))
    if chosen == "none" or (not chosen and "-linux-gnu-" in env["CC"]):
        return None
    found = [each for each in map(settings_of, [chosen] if chosen else CANDIDATES) if each]
    if chosen and not found:
        raise UserError(f"LLVM_CONFIG={chosen}: not LLVM 14 to 19 with its headers")
    if not found:
        return None
    best = max(found, key=lambda settings: os.path.exists(f"{settings[1]}/clang"))
    headers, programs, libraries, flags = best
    llvm = env.Clone()
    llvm.Append(
        CCFLAGS=["-isystem", headers],
        CPPDEFINES=[("LLVM_PROGRAMS", f'\\"{programs}\\"')],
        LIBPATH=[libraries],
        LIBS=[flag.removeprefix("-l") for flag in flags if flag.startswith("-l")],
        RPATH=[libraries],
    )
    return llvm

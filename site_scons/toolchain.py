"""The compiler and its flags for each kind of build."""

import os
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any

from SCons.Errors import UserError
from SCons.Script import Environment

WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Wstrict-prototypes", "-Wformat=2"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
MODES = {
    "release": ["-O2"],
    "coverage": ["-O2"],
    "sanitize": ["-O1", "-g1", "-fno-omit-frame-pointer", *SANITIZERS],
    "fuzz": ["-O1", "-g1", "-fno-omit-frame-pointer", *SANITIZERS, "-fsanitize=fuzzer-no-link"],
}

COUNT_LINES = ["--coverage", "-O0", "-fprofile-update=atomic"]

HOMEBREW = ["/opt/homebrew", "/usr/local"]
CCACHE = "/usr/lib/ccache"


def user_flags(name: str) -> list[str]:
    return shlex.split(os.environ.get(name, ""))


def homebrew(folder: str) -> list[str]:
    """Homebrew keeps readline and libarchive apart, since macOS has lookalikes."""
    prefixes = HOMEBREW if sys.platform == "darwin" else []
    kegs = ("opt/readline", "opt/libarchive", "")
    paths = [Path(prefix, keg, folder) for prefix in prefixes for keg in kegs]
    return [str(path) for path in paths if path.is_dir()]


def quick_linker(mode: str) -> list[str]:
    """Each unit test is a program, and the default linker is slow on instrumented objects."""
    return ["-fuse-ld=gold"] if mode == "sanitize" and shutil.which("ld.gold") else []


def process_environment() -> dict[str, str]:
    """Compiles through ccache where Debian's is installed, sharing objects between checkouts."""
    if not Path(CCACHE).is_dir():
        return dict(os.environ)
    path = os.pathsep.join([CCACHE, os.environ.get("PATH", os.defpath)])
    return {**os.environ, "PATH": path, "CCACHE_NOHASHDIR": "1"}


def warnings_as_errors(arguments: dict[str, str]) -> list[str]:
    """Off by default, since a newer compiler's new warning must not stop a user's build. SCons
    leaves what is between $( and $) out of a file's signature, so switching compiles nothing."""
    setting = arguments.get("WERROR", os.environ.get("WERROR") or "0")
    if setting not in ("0", "1"):
        raise UserError(f"WERROR={setting}: choose 0 or 1")
    return ["$(", "-Werror", "$)"] if setting == "1" else []


def make_environment(arguments: dict[str, str]) -> Any:
    mode = arguments.get("MODE", "release")
    if mode not in MODES:
        raise UserError(f"MODE={mode}: choose one of {', '.join(MODES)}")
    flags = [*MODES[mode], "-pthread"]
    warnings = [*WARNINGS, *warnings_as_errors(arguments)]
    counting = COUNT_LINES if mode == "coverage" else []
    return Environment(
        tools=["cc", "link", "ar"],
        ENV=process_environment(),
        OUT=arguments.get("OUT", "build" if mode == "release" else f"build/{mode}"),
        CC=arguments.get("CC", "clang" if mode == "fuzz" else os.environ.get("CC", "cc")),
        CCFLAGS=["-std=c11", *warnings, *flags, *user_flags("CPPFLAGS"), *user_flags("CFLAGS")],
        CPPDEFINES=["_GNU_SOURCE"],
        CPPPATH=["#", *homebrew("include")],
        LIBPATH=homebrew("lib"),
        LINKFLAGS=[*flags, *counting, *quick_linker(mode), *user_flags("LDFLAGS")],
        LIBS=["cjson", "z", "m", "dl"],
        ALGORITHM_FLAGS=["-fno-sanitize=all", *counting],
        CCCOMSTR="CC $SOURCE",
        ARCOMSTR="AR $TARGET",
        RANLIBCOMSTR="INDEX $TARGET",
        LINKCOMSTR="LINK $TARGET",
    )

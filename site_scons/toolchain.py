"""The compiler and its flags for each kind of build."""

import os
from typing import Any

from SCons.Errors import UserError
from SCons.Script import Environment

WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Wstrict-prototypes", "-Wformat=2", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
MODES = {
    "release": ["-O2"],
    "sanitize": ["-O1", "-g1", "-fno-omit-frame-pointer", *SANITIZERS],
}


def make_environment(arguments: dict[str, str]) -> Any:
    mode = arguments.get("MODE", "release")
    if mode not in MODES:
        raise UserError(f"MODE={mode}: choose one of {', '.join(MODES)}")
    flags = [*MODES[mode], "-pthread"]
    return Environment(
        tools=["cc", "link", "ar"],
        ENV=os.environ,
        OUT=arguments.get("OUT", "build" if mode == "release" else f"build/{mode}"),
        CC=arguments.get("CC", os.environ.get("CC", "cc")),
        CCFLAGS=["-std=c11", *WARNINGS, *flags],
        CPPDEFINES=["_GNU_SOURCE"],
        CPPPATH=["#"],
        LINKFLAGS=flags,
        LIBS=["cjson", "z", "m", "dl"],
        ALGORITHM_FLAGS=["-fno-sanitize=all"],
        CCCOMSTR="CC $SOURCE",
        ARCOMSTR="AR $TARGET",
        RANLIBCOMSTR="INDEX $TARGET",
        LINKCOMSTR="LINK $TARGET",
    )

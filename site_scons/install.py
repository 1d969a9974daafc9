"""`scons install` and `scons uninstall`: one list of what goes where serves both."""

import os
import shutil
from pathlib import Path

from SCons.Errors import UserError

from tree import files_under

PROGRAMS = ["cset", "cset-audit"]
TRANSLATOR = "cset-llvm"  # built only where LLVM is
FOLDERS = {
    "algos": "share/cset/algos",
    "algos/cset": "include/cset",
    "docs": "share/doc/cset/docs",
    "examples/ascylib": "share/cset/ascylib",
    "examples/figures": "share/cset/figures",
    "examples/litmus": "share/cset/litmus",
    "examples/plain": "share/cset/plain",
    "labs": "share/cset/labs",
    "traces/examples": "share/cset/examples",
    "traces/schema": "share/cset/schema",
}
FILES = {
    "README.md": "share/doc/cset/README.md",
    "algos/cset.h": "include/cset.h",
    "tools/verify.sbatch": "share/cset/verify.sbatch",
    "traces/recorder/cset_record.h": "include/cset_record.h",
}
COMPLETION = "tools/packaging/completion.bash"


def destination(arguments: dict[str, str]) -> Path:
    def setting(name: str, default: str) -> str:
        return os.path.expanduser(arguments.get(name, os.environ.get(name, default)))

    prefix = os.path.abspath(setting("PREFIX", "/usr/local") or "/")
    return Path(setting("DESTDIR", "") + prefix)


def sources(build: str) -> dict[str, str]:
    """By each path below the prefix."""
    found = {target: source for source, target in FILES.items()}
    for name in PROGRAMS:
        found[f"bin/{name}"] = f"{build}/bin/{name}"
        found[f"share/bash-completion/completions/{name}"] = COMPLETION
    found[f"bin/{TRANSLATOR}"] = f"{build}/bin/{TRANSLATOR}"
    for page in map(Path, files_under(["man"])):
        found[f"share/man/man{page.suffix[1:]}/{page.name}"] = str(page)
    for folder, target in FOLDERS.items():
        for source in files_under([folder]):
            found[f"{target}/{Path(source).relative_to(folder)}"] = source
    return found


def refusal(error: OSError) -> UserError:
    return UserError(f"{error.filename}: {error.strerror}. Use sudo, or another PREFIX=FOLDER.")


def install(build: str, prefix: Path) -> None:
    umask = os.umask(0o022)
    try:
        for name, source in sources(build).items():
            if source.endswith(TRANSLATOR) and not os.path.exists(source):
                continue
            target = prefix / name
            target.parent.mkdir(parents=True, exist_ok=True)
            target.unlink(missing_ok=True)  # a running program cannot be written over
            shutil.copyfile(source, target)
            target.chmod(0o755 if os.access(source, os.X_OK) else 0o644)
    except OSError as error:
        raise refusal(error) from error
    finally:
        os.umask(umask)
    print(f"Installed in {prefix}")


def uninstall(build: str, prefix: Path) -> None:
    """Files that the user has added stay, and so do folders that others share."""
    names = [Path(name) for name in sources(build)]
    own_folders = {folder for name in names for folder in name.parents if "cset" in folder.parts}
    try:
        for name in names:
            (prefix / name).unlink(missing_ok=True)
        for folder in sorted((prefix / each for each in own_folders), reverse=True):
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()
    except OSError as error:
        raise refusal(error) from error
    print(f"Removed from {prefix}")

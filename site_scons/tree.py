"""Finds source files, so that adding one never means editing the build."""

from collections.abc import Iterable
from pathlib import Path


def files_under(folders: Iterable[str], suffix: str = "", skip: Iterable[str] = ()) -> list[str]:
    skipped = list(skip)
    return sorted(
        str(path)
        for folder in folders
        for path in Path(folder).rglob(f"*{suffix}")
        if path.is_file()
        and not path.name.startswith(".")
        and not any(path.is_relative_to(other) for other in skipped)
    )

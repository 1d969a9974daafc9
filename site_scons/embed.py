"""Writes the table that base/embedded.h declares."""

from pathlib import Path
from typing import Any


def c_string(data: bytes) -> str:
    def escape(byte: int) -> str:
        plain = 32 <= byte < 127 and chr(byte) not in '"\\?'
        return chr(byte) if plain else f"\\{byte:03o}"

    lines = data.splitlines(keepends=True) or [b""]
    return "\n".join('"' + "".join(map(escape, line)) + '"' for line in lines)


def embed_files(target: list[Any], source: list[Any], env: Any) -> None:
    rows = []
    for path in sorted(map(str, source)):
        data = Path(path).read_bytes()
        rows.append(f"{{{c_string(path.encode())},\n{c_string(data)},\n{len(data)}}},\n")
    Path(str(target[0])).write_text(
        '#include "base/embedded.h"\n'
        f"const embedded_file embedded_files[] = {{\n{''.join(rows)}{{0}}}};\n"
    )

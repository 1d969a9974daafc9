"""What a command costs, and how that compares with a target."""

import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

PROGRAMS = Path(__file__).resolve().parents[1] / "build/bin"


@dataclass(frozen=True, order=True)
class Cost:
    cpu: float  # seconds, which depend less on other work than the wall clock does
    wall: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.cpu:6.2f} s CPU {self.megabytes:7.1f} MB"


def children_cpu() -> float:
    """Finer than the hundredths of a second that time prints."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure_once(command: tuple[object, ...], *statuses: int) -> Cost:
    # A child of Python would count Python's memory as its own; a child of time does not.
    with tempfile.NamedTemporaryFile("r") as figures:
        timed = ["time", "-o", figures.name, "-f", "%e %M", *map(str, command)]
        before = children_cpu()
        done = subprocess.run(timed, capture_output=True, text=True)
        cpu = children_cpu() - before
        if done.returncode not in statuses:
            sys.exit(f"{' '.join(timed[5:])} exited {done.returncode}\n{done.stderr}")
        wall, kilobytes = map(float, figures.read().splitlines()[-1].split())
    return Cost(cpu, wall, kilobytes / 1024, done.stdout)


def measure(*command: object, status: int = 0, repeat: int = 3) -> Cost:
    """The cheapest of several runs, each of which must exit with `status`."""
    return min(measure_once(command, status) for _ in range(repeat))


def target(what: str, found: float, least: float = 0, most: float = float("inf")) -> bool:
    met = least <= found <= most
    bound = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"  {'met   ' if met else 'MISSED'} {what}: {found:.2f} ({bound})", flush=True)
    return met

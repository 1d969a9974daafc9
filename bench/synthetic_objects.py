"""Long histories of a true queue, stack, counter or lock, whose values are distinct."""

import random
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from synthetic import interleave

OPERATIONS = {
    "queue": ("enqueue", "dequeue"),
    "stack": ("push", "pop"),
    "counter": ("increment", "get"),
    "lock": ("acquire", "release"),
}

ObjectEntry = tuple[int, str, str, int | None]  # thread, Jepsen's type, operation, value


@dataclass(frozen=True)
class ObjectHistory:
    """A failing one ends with answers in an order that nothing can explain."""

    spec: str
    operations: int
    threads: int
    adding: float = 0.5  # the share of the first operation
    unknown: int = 0  # about this many have no outcome, and half of those took effect
    failing: bool = False
    seed: int = 1

    def calls(self) -> Iterator[ObjectEntry]:
        chance = random.Random(self.seed)
        first, second = OPERATIONS[self.spec]
        held: deque[int] = deque()
        fresh_values, fresh_threads = count(1), count(1)

        def run(operation: str, value: int | None) -> int | None:
            if operation == first:
                held.append(value or 0)
            if self.spec == "counter":
                return len(held) - (operation == first)
            if operation == first or not held:
                return value
            return held.popleft() if self.spec == "queue" else held.pop()

        def client() -> Iterator[ObjectEntry | None]:
            thread = next(fresh_threads)
            for turn in range(self.operations // self.threads):
                adds = turn % 2 == 0 if self.spec == "lock" else chance.random() < self.adding
                operation = first if adds else second
                value = next(fresh_values) if operation in ("enqueue", "push") else None
                yield thread, "invoke", operation, value
                while operation == "acquire" and held:
                    yield None
                is_lost = chance.random() < self.unknown / self.operations
                if not (is_lost and chance.random() < 0.5):
                    value = run(operation, value)
                yield None
                yield thread, "info" if is_lost else "ok", operation, value
                thread = next(fresh_threads) if is_lost else thread

        yield from interleave([client() for _ in range(self.threads)], chance)
        for operation, value in self.wrong_end(len(held)) if self.failing else ():
            yield 0, "invoke", operation, value if operation in ("enqueue", "push") else None
            yield 0, "ok", operation, value

    def wrong_end(self, size: int) -> list[tuple[str, int | None]]:
        first, second = OPERATIONS[self.spec]
        if self.spec == "lock":
            return [(first, None), (first, None)]
        if self.spec == "counter":
            return [(first, size + 1), (first, size)]
        early, late = (-2, -1) if self.spec == "queue" else (-1, -2)
        return [(first, -1), (first, -2), (second, early), (second, late)]

    def trace_event(self, thread: int, kind: str, operation: str, value: int | None) -> str:
        if kind == "invoke":
            key = "" if value is None else f',"key":{value}'
            return f'{{"t":{thread},"ev":"invoke","op":"{operation}"{key}}}'
        result = '"empty"' if value is None else value
        if operation in ("enqueue", "push", "acquire", "release"):
            result = "null"
        if kind == "info":
            result = '"unknown"'
        return f'{{"t":{thread},"ev":"return","result":{result}}}'

    def save_as_trace(self, path: Path) -> Path:
        events = ",\n".join(self.trace_event(*each) for each in self.calls())
        header = f'"format":"cset-trace","version":1,"spec":"{self.spec}"'
        path.write_text(f'{{{header},"events":[\n{events}\n]}}\n')
        return path

    def save_as_jepsen(self, path: Path, template: str) -> Path:
        nothing = "null" if template.startswith('{"') else "nil"
        with path.open("w") as file:
            for index, (thread, kind, operation, value) in enumerate(self.calls()):
                spelled = nothing if value is None else value
                file.write(template % (thread, kind, operation, spelled, index * 40_000, index))
        return path

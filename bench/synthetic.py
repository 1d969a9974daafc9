"""Traces of any size, written as they are made."""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from math import inf
from pathlib import Path
from typing import Optional, TypeVar

OPERATIONS = ("insert", "delete", "search")
JSON_ENTRY = '{"process":%d,"type":"%s","f":"%s","value":%s,"time":%d,"index":%d}\n'
EDN_ENTRY = "{:process %d, :type :%s, :f :%s, :value %s, :time %d, :index %d}\n"

Entry = tuple[int, str, str, int, bool]  # thread, Jepsen's type, operation, key, result
Step = TypeVar("Step")


def save(
    path: Path, events: Iterator[str], initial: Iterable[int] = (), kind: str = "list"
) -> Path:
    with path.open("w") as file:
        file.write(f'{{"format":"cset-trace","version":1,"structure":"{kind}",')
        file.write(f'"initial":{list(initial)},"events":[\n')
        file.write(next(events))
        file.writelines(",\n" + each for each in events)
        file.write("\n]}\n")
    return path


def invoke(thread: int, operation: str, key: int) -> str:
    return f'{{"t":{thread},"ev":"invoke","op":"{operation}","key":{key}}}'


def answer(thread: int, result: bool, kind: str = "return") -> str:
    return f'{{"t":{thread},"ev":"{kind}","result":{"true" if result else "false"}}}'


def interleave(
    threads: Sequence[Iterator[Optional[Step]]], chance: random.Random
) -> Iterator[Step]:
    """A thread gives None or "" for a step that leaves no event."""
    running = list(threads)
    while running:
        thread = running[int(chance.random() * len(running))]
        try:
            if step := next(thread):
                yield step
        except StopIteration:
            running.remove(thread)


@dataclass(frozen=True)
class History:
    """Calls on a true set. A failing history ends with answers that nothing can explain."""

    operations: int
    threads: int
    keys: int
    unknown: int = 0  # about this many have no outcome
    failing: bool = False

    def calls(self) -> Iterator[Entry]:
        chance = random.Random(1)
        present: set[int] = set()
        fresh_threads = count(1)

        def client() -> Iterator[Optional[Entry]]:
            thread = next(fresh_threads)
            for _ in range(self.operations // self.threads):
                operation, key = chance.choice(OPERATIONS), chance.randrange(self.keys)
                yield thread, "invoke", operation, key, False
                is_lost = chance.random() < self.unknown / self.operations
                result = (key in present) != (operation == "insert")
                if operation != "search" and not (is_lost and chance.random() < 0.5):
                    (present.add if operation == "insert" else present.discard)(key)
                yield None
                yield thread, "info" if is_lost else "ok", operation, key, result
                thread = next(fresh_threads) if is_lost else thread

        yield from interleave([client() for _ in range(self.threads)], chance)
        # Each change of the answer uses up one of the updates that might still explain it.
        for look in range(2 * (self.unknown + 1) if self.failing else 0):
            yield from ((0, kind, "search", 0, look % 2 == 0) for kind in ("invoke", "ok"))

    def save_as_trace(self, path: Path) -> Path:
        events = (
            invoke(thread, operation, key) if kind == "invoke" else answer(thread, result)
            for thread, kind, operation, key, result in self.calls()
            if kind != "info"
        )
        return save(path, events)

    def save_as_jepsen(self, path: Path, template: str) -> Path:
        """Updates have no answer, as is usual there, which leaves more to be explained."""
        with path.open("w") as file:
            for index, (thread, kind, operation, key, result) in enumerate(self.calls()):
                value = str(result).lower() if (kind, operation) == ("ok", "search") else key
                file.write(template % (thread, kind, operation, value, index * 40_000, index))
        return path


@dataclass
class Node:
    id: int
    key: float
    next: "Node"
    marked: bool = False
    locked: bool = False


class LazyList:
    """Holds about `size` keys. A walk starts at the head, or with `short_walks` near its key, as
    in a hash table: then there are as many updates an event, whatever the size."""

    def __init__(self, size: int, short_walks: bool):
        self.chance = random.Random(1)
        self.size, self.short_walks = size, short_walks
        self.initial = range(0, 2 * size, 2)
        self.ids = count(2)
        self.nodes: dict[float, Node] = {}

    def access(self, thread: int, kind: str, node: Node, field: str, value: object = None) -> str:
        rest = "" if value is None else f',"value":{value}'
        place = f'"node":{node.id},"field":"{field}"'
        return f'{{"t":{thread},"ev":"{kind}",{place}{rest},"at":"lazy.c:{len(field)}"}}'

    def next_field(self, thread: int, kind: str, node: Node) -> str:
        return self.access(thread, kind, node, "next", f'"@{node.next.id}"')

    def allocate(self, thread: int, node: Node) -> Iterator[str]:
        key = f'"{node.key:+}"' if abs(node.key) == inf else node.key
        yield f'{{"t":{thread},"ev":"alloc","node":{node.id},"key":{key}}}'
        if node.key != inf:
            yield self.next_field(thread, "write", node)

    def set_up(self) -> Iterator[str]:
        yield '{"t":0,"ev":"alloc","node":1,"root":true}'
        node: Node = None  # type: ignore[assignment]
        for key in [inf, *reversed(self.initial), -inf]:
            node = self.nodes[key] = Node(next(self.ids), key, node)
            yield from self.allocate(0, node)
        yield f'{{"t":0,"ev":"write","node":1,"field":"head","value":"@{node.id}"}}'

    def start_for(self, key: int) -> Node:
        nearby = range(key - 8, -1, -1) if self.short_walks else ()
        return self.nodes[next((each for each in nearby if each in self.nodes), -inf)]

    def walk(self, thread: int, key: int, window: list[Node]) -> Iterator[str]:
        node = self.start_for(key)
        while node.key < key:
            window[:] = node, node.next
            yield self.next_field(thread, "read", node)
            node = window[1]

    def lock(self, thread: int, node: Node) -> Iterator[str]:
        while node.locked:
            yield ""
        node.locked = True
        yield self.access(thread, "lock", node, "lock")

    def change(self, thread: int, key: int, before: Node, node: Node) -> Iterator[str]:
        if node.key == key:
            node.marked = True
            del self.nodes[key]
            yield self.access(thread, "write", node, "marked", "true")
            before.next = node.next
        else:
            fresh = Node(next(self.ids), key, node)
            yield from self.allocate(thread, fresh)
            before.next = self.nodes[key] = fresh
        yield self.next_field(thread, "write", before)

    def operate(self, thread: int, operation: str, key: int) -> Iterator[str]:
        window: list[Node] = []
        while True:
            if operation != "search":
                yield f'{{"t":{thread},"ev":"begin-parse"}}'
            yield from self.walk(thread, key, window)
            before, node = window
            found = node.key == key and not node.marked
            if operation != "search":
                yield f'{{"t":{thread},"ev":"end-parse"}}'
            if operation == "search" or found == (operation == "insert"):
                yield answer(thread, found and operation == "search")
                return
            yield f'{{"t":{thread},"ev":"begin-modify"}}'
            held = window if operation == "delete" else [before]
            for each in held:
                yield from self.lock(thread, each)
            valid = before.next is node and not before.marked
            if valid:
                yield from self.change(thread, key, before, node)
            for each in held:
                each.locked = False
                yield self.access(thread, "unlock", each, "lock")
            if valid:
                yield from (answer(thread, True, "end-modify"), answer(thread, True))
                return
            yield f'{{"t":{thread},"ev":"end-modify","result":"restart"}}'

    def client(self, thread: int) -> Iterator[str]:
        while True:
            operation, key = self.chance.choice(OPERATIONS), self.chance.randrange(2 * self.size)
            yield invoke(thread, operation, key)
            yield from self.operate(thread, operation, key)

    def save(self, path: Path, events: int, threads: int = 4) -> Path:
        def everything() -> Iterator[str]:
            yield from self.set_up()
            yield from interleave([self.client(each + 1) for each in range(threads)], self.chance)

        return save(path, islice(everything(), events), self.initial)

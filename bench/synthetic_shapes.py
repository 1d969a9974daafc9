"""Traces of hash tables, skip lists and trees of any size.

The code is the sequential one. Walks interleave event by event; a modify phase happens at once, and
restarts if a fresh walk no longer ends where the parse did."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from math import inf
from pathlib import Path
from typing import Optional

from synthetic import OPERATIONS, answer, interleave, invoke, save


@dataclass(eq=False)
class Block:
    id: int
    key: float
    links: dict[str, "Block"] = field(default_factory=dict)


Link = tuple[Block, str]
Walk = list[Link]


def follow(link: Link) -> Optional[Block]:
    return link[0].links.get(link[1])


def spell(key: float) -> str:
    return f'"{key:+}"' if abs(key) == inf else str(key)


class Structure(ABC):
    """Holds about `size` keys."""

    name: str

    def __init__(self, size: int):
        self.chance, self.size, self.ids = random.Random(1), size, count(2)
        self.root = Block(1, -inf)
        self.thread = 0
        self.events = ['{"t":0,"ev":"alloc","node":1,"root":true}']

    @abstractmethod
    def walk(self, key: int) -> Walk:
        """The links that it reads. The last leads to the key if that is present."""

    @abstractmethod
    def insert(self, key: int, walk: Walk) -> None: ...

    @abstractmethod
    def delete(self, node: Block, walk: Walk) -> None: ...

    @staticmethod
    def access(thread: int, kind: str, link: Link, value: Optional[str] = None) -> str:
        if value is None:
            value = f'"@{target.id}"' if (target := follow(link)) else "null"
        place = f'"node":{link[0].id},"field":"{link[1]}"'
        return f'{{"t":{thread},"ev":"{kind}",{place},"value":{value}}}'

    def write(self, link: Link, value: str) -> None:
        self.events.append(self.access(self.thread, "write", link, value))

    def point(self, link: Link, target: Optional[Block]) -> None:
        if target:
            link[0].links[link[1]] = target
        else:
            link[0].links.pop(link[1], None)
        self.events.append(self.access(self.thread, "write", link))

    def allocate(self, key: float, holds_it: bool = True) -> Block:
        node = Block(next(self.ids), key)
        held = f',"key":{spell(key)}' if holds_it else ""
        self.events.append(f'{{"t":{self.thread},"ev":"alloc","node":{node.id}{held}}}')
        self.write((node, "key"), spell(key))
        return node

    def along(self, node: Block, name: str, key: int) -> Walk:
        walk = [(node, name)]
        while (ahead := follow(walk[-1])) and ahead.key < key:
            walk.append((ahead, name))
        return walk

    def splice(self, link: Link, node: Block, name: str) -> None:
        self.point((node, name), follow(link))
        self.point(link, node)

    def holder(self, key: int, walk: Walk) -> Optional[Block]:
        node = follow(walk[-1])
        return node if node and node.key == key else None

    def operate(self, thread: int, operation: str, key: int) -> Iterator[str]:
        while True:
            if operation != "search":
                yield f'{{"t":{thread},"ev":"begin-parse"}}'
            walk = self.walk(key)
            found = self.holder(key, walk)
            yield from (self.access(thread, "read", link) for link in walk)
            if operation != "search":
                yield f'{{"t":{thread},"ev":"end-parse"}}'
            if operation == "search" or bool(found) == (operation == "insert"):
                yield answer(thread, bool(found) and operation == "search")
                return
            yield f'{{"t":{thread},"ev":"begin-modify"}}'
            again = self.walk(key)
            if again[-1] == walk[-1] and self.holder(key, again) is found:
                break
            yield f'{{"t":{thread},"ev":"end-modify","result":"restart"}}'
        self.thread, self.events = thread, []
        if found:
            self.delete(found, again)
        else:
            self.insert(key, again)
        yield ",\n".join(self.events)
        yield from (answer(thread, True, "end-modify"), answer(thread, True))

    def client(self, thread: int) -> Iterator[str]:
        while True:
            operation, key = self.chance.choice(OPERATIONS), self.chance.randrange(2 * self.size)
            yield invoke(thread, operation, key)
            yield from self.operate(thread, operation, key)

    def save(self, path: Path, events: int, threads: int = 4) -> Path:
        initial = self.chance.sample(range(2 * self.size), self.size)
        for key in initial:
            self.insert(key, self.walk(key))
        set_up = self.events
        steps = interleave([self.client(each + 1) for each in range(threads)], self.chance)
        lines = (line for part in (set_up, steps) for each in part for line in each.split(",\n"))
        return save(path, islice(lines, events), initial, self.name)


class HashTable(Structure):
    name = "hash"

    def __init__(self, size: int):
        super().__init__(size)
        for bucket in range(size // 2):
            self.point((self.root, f"buckets[{bucket}]"), None)

    def walk(self, key: int) -> Walk:
        start = self.root, f"buckets[{key % (self.size // 2)}]"
        first = follow(start)
        return [start, *self.along(first, "next", key)] if first and first.key < key else [start]

    def insert(self, key: int, walk: Walk) -> None:
        self.splice(walk[-1], self.allocate(key), "next")

    def delete(self, node: Block, walk: Walk) -> None:
        self.point(walk[-1], node.links.get("next"))


class SkipList(Structure):
    name = "skiplist"

    def __init__(self, size: int):
        super().__init__(size)
        self.levels = [f"next[{level}]" for level in range(size.bit_length())]

    def walk(self, key: int) -> Walk:
        walk: Walk = []
        for level in reversed(self.levels):
            walk += self.along(walk[-1][0] if walk else self.root, level, key)
        return walk

    def insert(self, key: int, walk: Walk) -> None:
        height = 1
        while height < len(self.levels) and self.chance.random() < 0.5:
            height += 1
        node, before = self.allocate(key), {level: each for each, level in walk}
        self.write((node, "height"), str(height))
        for level in self.levels[:height]:
            self.splice((before[level], level), node, level)

    def delete(self, node: Block, walk: Walk) -> None:
        self.events.append(self.access(self.thread, "read", (node, "key"), spell(node.key)))
        for link in walk:
            if follow(link) is node:
                self.point(link, node.links.get(link[1]))


def toward(node: Block, key: float) -> Link:
    return node, "left" if key < node.key else "right"


class InternalTree(Structure):
    name = "internal-bst"

    def walk(self, key: int) -> Walk:
        walk = [(self.root, "top")]
        while (node := follow(walk[-1])) and node.key != key:
            walk.append(toward(node, key))
        return walk

    def insert(self, key: int, walk: Walk) -> None:
        self.point(walk[-1], self.allocate(key))

    def delete(self, node: Block, walk: Walk) -> None:
        link, leaver = walk[-1], node
        if len(node.links) == 2:
            link, leaver = (node, "right"), node.links["right"]
            while "left" in leaver.links:
                link, leaver = (leaver, "left"), leaver.links["left"]
            node.key = leaver.key
            self.write((node, "key"), spell(node.key))
        self.point(link, next(iter(leaver.links.values()), None))


class ExternalTree(Structure):
    name = "external-bst"

    def __init__(self, size: int):
        super().__init__(size)
        self.point((self.root, "top"), self.allocate(inf))

    def walk(self, key: int) -> Walk:
        walk = [(self.root, "top")]
        while (node := follow(walk[-1])) and node.links:
            walk.append(toward(node, key))
        return walk

    def insert(self, key: int, walk: Walk) -> None:
        parent, side = walk[-1]
        leaves = parent.links[side], self.allocate(key)
        router = self.allocate(max(leaf.key for leaf in leaves), holds_it=False)
        for leaf in leaves:
            self.point(toward(router, leaf.key), leaf)
        self.point(walk[-1], router)

    def delete(self, node: Block, walk: Walk) -> None:
        self.point(walk[-2], next(each for each in walk[-1][0].links.values() if each is not node))


SHAPES: list[type[Structure]] = [HashTable, SkipList, InternalTree, ExternalTree]

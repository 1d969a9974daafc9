"""Valid traces of a list algorithm with random habits, most of them bad."""

import random

HABITS = """revisit spin wait lock trylock write rmw alloc help reclaim stale restart linger
            sloppy""".split()


class UnrulyList:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.rates = {habit: self.chance.choice([0, 0, 0.02, 0.3]) for habit in HABITS}
        self.events, self.memory, self.keys = [], {}, {}
        following = None
        for key in ["+inf", *(k for k in range(8, 0, -1) if self.chance.random() < 0.7), "-inf"]:
            following = self.new_node(0, key, following)
        self.head = following
        self.store(0, "write", self.alloc(0, root=True), "head", f"@{self.head}")

    def tends_to(self, habit):
        return self.chance.random() < self.rates[habit]

    def emit(self, thread, kind, **members):
        self.events.append({"t": thread, "ev": kind, **members})

    def alloc(self, thread, **members):
        node = len(self.keys) + 1
        self.keys[node] = float(members.get("key", "nan"))
        self.emit(thread, "alloc", node=node, **members)
        return node

    def new_node(self, thread, key, following):
        node = self.alloc(thread, key=key)
        self.store(thread, "write", node, "next", following and f"@{following}")
        return node

    def store(self, thread, kind, node, field, value, **members):
        self.memory[node, field] = value
        self.emit(thread, kind, node=node, field=field, value=value, **members)

    def read(self, thread, node, field):
        self.emit(thread, "read", node=node, field=field, value=self.memory.get((node, field), 0))

    def cas(self, thread, node, expect, value):
        seen = self.memory[node, "next"]
        members = dict(node=node, field="next", expect=expect, value=value, seen=seen)
        self.emit(thread, "cas", ok=seen == expect, **members)
        self.memory[node, "next"] = value if seen == expect else seen

    def after(self, node):
        link = self.memory[node, "next"]
        return link and int(link[1:].split("|")[0])

    def misbehave(self, thread, met):
        node = self.chance.choice(met) if self.tends_to("revisit") else met[-1]
        self.read(thread, node, "flag")
        for _ in range(self.chance.randrange(5, 12) if self.tends_to("spin") else 0):
            self.read(thread, self.chance.choice([node] * 9 + met[-2:]), "flag")
            yield
        if self.tends_to("wait"):
            self.emit(thread, "wait")
        for kind in ("lock", "unlock") if self.tends_to("lock") else ():
            self.emit(thread, kind, node=node, field="lock")
        if self.tends_to("trylock"):
            self.emit(thread, "trylock", node=node, field="lock", ok=self.chance.random() < 0.5)
        for kind in filter(self.tends_to, ("write", "rmw")):
            self.store(thread, kind, node, "flag", self.chance.randrange(2))
        if self.tends_to("reclaim"):
            self.store(thread, "write", node, "next", self.memory[node, "next"], reclaim=True)
        if self.tends_to("alloc"):
            self.store(thread, "write", self.alloc(thread), "flag", 1)
        if self.tends_to("stale"):
            self.cas(thread, node, "@1|2", None)

    def walk(self, thread, key):
        met = [self.head]
        while len(met) < 12:
            self.read(thread, met[-1], "next")
            node = self.after(met[-1])
            yield
            if node and "|" in str(self.memory[node, "next"]) and not self.tends_to("linger"):
                self.cas(thread, met[-1], f"@{node}", f"@{self.after(node)}")
            yield from self.misbehave(thread, met)
            if not node or self.keys[node] >= key:
                break
            met.append(node)
        return met, node or 1

    def insert(self, thread, key, before, after):
        sloppy = self.tends_to("sloppy")
        fresh = self.new_node(thread, key, None if sloppy else after)
        self.cas(thread, before, f"@{after}", f"@{fresh}")
        yield
        if sloppy:
            self.store(thread, "write", fresh, "next", f"@{after}")

    def delete(self, thread, before, victim):
        after = self.after(victim) or 1
        self.store(thread, "write", victim, "next", f"@{after}|1")
        yield
        if not self.tends_to("linger"):
            self.cas(thread, before, f"@{victim}", f"@{after}")
        if self.tends_to("help"):
            self.cas(thread, before, f"@{after}", f"@{self.after(after) or 1}")

    def update(self, thread, kind, key):
        mark = self.emit if self.chance.random() < 0.9 else lambda *_, **__: None
        while True:
            mark(thread, "begin-parse")
            met, found = yield from self.walk(thread, key)
            mark(thread, "end-parse")
            succeeds = (self.keys[found] == key) == (kind == "delete")
            if not succeeds and not self.tends_to("help"):
                return False
            mark(thread, "begin-modify")
            yield from self.misbehave(thread, met)
            result = "restart" if self.tends_to("restart") else succeeds
            if result is True and kind == "insert":
                yield from self.insert(thread, key, met[-1], found)
            elif result is True:
                yield from self.delete(thread, met[-1], found)
            mark(thread, "end-modify", result=result)
            yield
            if result != "restart":
                return result

    def client(self, thread):
        while True:
            kind = self.chance.choice(["insert", "delete", "search"])
            key = self.chance.randint(1, 8)
            self.emit(thread, "invoke", op=kind, key=key)
            yield
            steps = self.walk(thread, key) if kind == "search" else self.update(thread, kind, key)
            result = yield from steps
            self.emit(thread, "return", result=bool(result))
            for _ in range(self.chance.choice([1, 1, 20])):
                yield

    def run(self, length):
        clients = [self.client(thread) for thread in range(self.chance.randint(1, 4))]
        while len(self.events) < length:
            client = self.chance.choice(clients)
            for _ in range(self.chance.choice([1, 2, 15])):
                next(client)
        return self.events

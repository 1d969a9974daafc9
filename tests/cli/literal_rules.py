"""SP1 to SP10 on a list, word for word and with no thought for speed: the auditor's yardstick."""

from dataclasses import dataclass, field
from math import inf

STORES = {"write", "cas", "rmw", "lock", "trylock", "unlock"}
ACCESSES = STORES | {"read"}
SIGHT = {"read": "value", "cas": "seen", "trylock": "ok"}


@dataclass(eq=False)
class Phase:
    kind: str
    start: int
    end: float = inf
    result: object = None
    counted: list = field(default_factory=list)


@dataclass(eq=False)
class Operation:
    kind: str
    key: int
    start: int
    end: float = inf
    result: object = None
    phases: list = field(default_factory=list)
    counted: list = field(default_factory=list)
    own: set = field(default_factory=set)


def writes(event):
    return event["ev"] in ("write", "rmw") or (event["ev"] == "cas" and event["ok"])


def location(event):
    return event.get("node"), event.get("field")


def reachable(roots, memory):
    found, work = set(roots), list(roots)
    while work:
        for value in memory[work.pop()].values():
            if str(value).startswith("@") and (node := int(value[1:].split("|")[0])) not in found:
                found.add(node)
                work.append(node)
    return found


class Run:
    def __init__(self, events):
        self.events, self.keys, self.linked = events, {}, []
        self.operations, self.deleted = [], {}
        self.replay_memory()
        self.split_operations()
        self.updates = [each for each in self.operations if each.kind != "search"]
        self.active_until = {each: self.end_of_activity(each) for each in self.updates}

    def replay_memory(self):
        roots, memory, linked = [], {}, set()
        for event in self.events:
            if event["ev"] == "alloc":
                memory[event["node"]] = {}
                roots += [event["node"]] * event.get("root", False)
                if "key" in event:
                    self.keys[event["node"]] = float(event["key"])
            elif writes(event):
                memory[event["node"]][event["field"]] = event["value"]
            if event["ev"] == "alloc" or writes(event):
                linked = reachable(roots, memory)
            self.linked.append(linked)

    def split_operations(self):
        running = {}
        for time, event in enumerate(self.events):
            kind, current = event["ev"], running.get(event["t"])
            if kind == "invoke":
                running[event["t"]] = Operation(event["op"], event["key"], time)
                self.operations.append(running[event["t"]])
            elif kind == "return":
                current.end, current.result = time, event["result"]
                del running[event["t"]]
            elif kind.startswith("begin-"):
                current.phases.append(Phase(kind.removeprefix("begin-"), time))
            elif kind.startswith("end-"):
                current.phases[-1].end, current.phases[-1].result = time, event.get("result")
            elif current and kind in ACCESSES | {"wait", "alloc"}:
                self.count(current, time, event)

    def count(self, operation, time, event):
        if event["ev"] == "alloc":
            operation.own.add(event["node"])
        if event.get("reclaim") or (event["ev"] in ACCESSES and event["node"] in operation.own):
            return
        operation.counted.append(time)
        if operation.phases and operation.phases[-1].end == inf:
            operation.phases[-1].counted.append(time)
            deletes = operation.kind == "delete" and operation.phases[-1].kind == "modify"
            if deletes and writes(event) and self.keys.get(event["node"]) == operation.key:
                self.deleted.setdefault(event["node"], (time, operation))

    def end_of_activity(self, update):
        victims = {node for node, (_, by) in self.deleted.items() if by is update}
        time = update.end
        while time < len(self.events) and (victims := victims & self.linked[time]):
            time += 1
        return time

    def deleted_by(self, time):
        return {node for node, (when, _) in self.deleted.items() if when <= time}

    def cleans_up(self, operation, time):
        event = self.events[time]
        if writes(event):
            return bool(self.deleted_by(time) & (self.linked[time - 1] - self.linked[time]))
        here = [t for t in operation.counted if location(self.events[t]) == location(event)]
        reads = [t for t in here if t < time and self.events[t]["ev"] == "read"]
        return event["ev"] == "cas" and any(
            writes(other) and location(other) == location(event) and other["t"] != event["t"]
            for other in self.events[min(reads, default=time):time]
        )

    def is_solo(self, update):
        others = (each for each in self.updates if each is not update)
        overlapped = any(each.start < update.end and update.start < each.end for each in others)
        return not overlapped and not self.deleted_by(update.start) & self.linked[update.start]

    def active_in(self, start, end):
        return [u for u in self.updates if u.start <= end and self.active_until[u] >= start]

    def linked_keys(self, time):
        return {self.keys[node] for node in self.linked[time] if node in self.keys}

    def are_neighbours(self, one, other, end):
        start = min(one.start, other.start)
        touched = {each.key for each in self.active_in(start, end)}
        steady = (self.linked_keys(start) & self.linked_keys(end)) - touched
        return not any(min(one.key, other.key) < key < max(one.key, other.key) for key in steady)

    def region(self, update):
        below = max((k for k in self.linked_keys(update.start) if k < update.key), default=None)
        keys = {below, update.key} if update.kind == "delete" else {below}
        return {node for node in self.linked[update.start] if self.keys.get(node, "none") in keys}

    def of_kind(self, times, kinds):
        return [time for time in times if self.events[time]["ev"] in kinds]

    def spins(self, times):
        counts, last = {}, {}
        for time in self.of_kind(times, SIGHT):
            event = self.events[time]
            where, sight = location(event), repr(event[SIGHT[event["ev"]]])
            if last.get(where, sight) != sight:
                counts = {}
            last[where], counts[where] = sight, counts.get(where, 0) + 1
            if counts[where] == 9:
                yield time

    def back_steps(self, operation, times):
        times = [t for t in self.of_kind(times, ACCESSES) if not self.cleans_up(operation, t)]
        places = [location(self.events[time]) for time in times]
        for step, place in enumerate(places):
            if any(node != place[0] for node, _ in places[places.index(place):step]):
                yield times[step]

    def traversal_cases(self, operation, times):
        stores = self.of_kind(times, STORES)
        if operation.kind == "search":
            yield "SP1", stores
        else:
            yield "SP5", [time for time in stores if not self.cleans_up(operation, time)]
        yield "SP2", self.of_kind(times, {"lock", "wait"}) + list(self.spins(times))
        yield "SP3", list(self.back_steps(operation, times))
        yield "SP4", self.of_kind(times, {"alloc"})

    def modify_cases(self, update, parse, modify):
        budget = 2 if update.kind == "delete" else 1
        attempts = self.of_kind(modify.counted, {"lock", "trylock"})
        locks = [time for time in attempts if self.events[time].get("ok", True)]
        stores = self.of_kind(modify.counted, {"write", "cas", "rmw"})
        free = [time for time in stores if self.cleans_up(update, time)][1:]
        yield "SP8", locks[budget:] + [time for time in stores if time not in free][budget:]
        if update.kind == "delete":
            yield "SP10", self.of_kind(modify.counted, {"alloc"})
        if modify.end == inf:
            return
        rivals = [each for each in self.active_in(parse.start, modify.end) if each is not update]
        restarts = modify.result == "restart"
        conflict = any(self.are_neighbours(update, each, modify.end) for each in rivals)
        if (restarts or rivals) and not conflict:
            yield "SP7", [modify.end] * restarts

    def solo_cases(self, update):
        modifies = update.phases[1::2]
        if update.result is False:
            yield "SP6", self.of_kind(update.counted, STORES) + [phase.start for phase in modifies]
        if update.result is True:
            stores = [time for phase in modifies for time in self.of_kind(phase.counted, STORES)]
            yield "SP9", [t for t in stores if self.events[t]["node"] not in self.region(update)]

    def cases(self):
        """Each case as its property and the events in it that break the rule."""
        for operation in self.operations:
            parses, modifies = operation.phases[::2], operation.phases[1::2]
            for walk in [operation] if operation.kind == "search" else parses:
                if walk.counted:
                    yield from self.traversal_cases(operation, walk.counted)
            for parse, modify in zip(parses, modifies):
                yield from self.modify_cases(operation, parse, modify)
            if parses and self.is_solo(operation):
                yield from self.solo_cases(operation)


def judge(events):
    """For each property, the number of cases and the earliest offending event or None."""
    found = {f"SP{number}": [] for number in range(1, 11)}
    for name, offences in Run(events).cases():
        found[name].append(offences)
    return {name: (len(cases), min(sum(cases, []), default=None)) for name, cases in found.items()}

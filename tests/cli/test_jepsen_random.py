"""Seeded random Jepsen histories, against brute force that reads only the calls' times."""

import random
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from math import inf

ELEMENTS = ["7", '"7"', ":a"]


@dataclass
class Call:
    process: int
    set: int
    f: str
    element: str
    start: int
    end: int
    outcome: str
    seen: frozenset = frozenset()


def random_calls(chance, functions, sets, tick):
    """Calls on true sets, some of whose reads lie. A larger tick makes more ties."""
    calls, instants = [], iter(chance.sample(range(100), 100))
    for process in range(3):
        times = sorted(next(instants) for _ in range(2 * chance.randint(1, 3)))
        for start, end in zip(times[::2], times[1::2]):
            what = chance.randrange(sets), chance.choice(functions), chance.choice(ELEMENTS)
            outcome = chance.choice(["ok"] * 6 + ["fail", "info"])
            calls.append(Call(process, *what, start, end, outcome))
    held = [set() for _ in range(sets)]
    for call in sorted(calls, key=lambda call: chance.uniform(call.start, call.end)):
        if call.f in ("add", "remove") and call.outcome != "fail":
            (held[call.set].add if call.f == "add" else held[call.set].discard)(call.element)
        lie = {chance.choice(ELEMENTS)} if chance.random() < 0.25 else set()
        call.seen = frozenset(held[call.set] ^ lie)
        call.start, call.end = call.start // tick, call.end // tick
    return calls


def log_by_process(calls, sets):
    def entry(call, kind, time, value):
        value = f"[{call.set} {value}]" if sets > 1 else value
        rest = f":f :{call.f} :value {value} :time {time}"
        return f"{{:process {call.process} :type :{kind} {rest}}}\n"

    text = "{:process 9 :type :invoke :f :read :time 999 :value %s}\n"
    text %= "[0 nil]" if sets > 1 else "nil"  # so that the file is surely out of order
    for call in calls:
        text += entry(call, "invoke", call.start, "nil" if call.f == "read" else call.element)
        answers = {
            "read": "#{" + " ".join(sorted(call.seen)) + "}",
            "contains": f"[{call.element} {str(call.element in call.seen).lower()}]",
        }
        text += entry(call, call.outcome, call.end, answers.get(call.f, call.element))
    return text


def calls_on(calls, number, element):
    return [c for c in calls if c.set == number and (c.f == "read" or c.element == element)]


def has_an_order(calls, element):
    def precedes(one, other):
        is_own = calls[one].process == calls[other].process and one < other
        return calls[one].outcome == "ok" and (is_own or calls[one].end < calls[other].start)

    @cache
    def search(left, present):
        if all(calls[each].outcome != "ok" for each in left):
            return True
        for each in left:
            call = calls[each]
            fits = call.f in ("add", "remove") or (element in call.seen) == present
            after = {"add": True, "remove": False}.get(call.f, present)
            if fits and not any(precedes(other, each) for other in left):
                if search(left - {each}, after):
                    return True
        return False

    return search(frozenset(i for i, call in enumerate(calls) if call.outcome != "fail"), False)


def fate(calls, element):
    reads = [call for call in calls if call.f != "add" and call.outcome == "ok"]
    adds = [call for call in calls if call.f == "add" and call.outcome != "fail"]
    having = [call for call in reads if element in call.seen]
    known = min((call.end for call in having + adds if call.outcome == "ok"), default=inf)
    misses = [call.start for call in reads if element not in call.seen and call.start > known]
    if having and not adds:
        return "never-added"
    if misses:
        return "stale" if any(call.start > max(misses) for call in having) else "lost"
    return None


def audit_all(cset_audit, tmp_path, functions, ticks):
    chance, made = random.Random(1), {}
    for number in range(600):
        sets = chance.choice([1, 2])
        calls = random_calls(chance, functions, sets, chance.choice(ticks))
        if any(call.f != "add" and call.outcome == "ok" for call in calls):  # or it is a counter's
            (tmp_path / f"{number}.edn").write_text(log_by_process(calls, sets))
            made[str(number)] = [(calls_on(calls, s, e), e) for s in range(sets) for e in ELEMENTS]
    rows = cset_audit("--jobs", "1", "--json", "-", ".", status=1).json["algorithms"]
    assert len(rows) == len(made)
    return [(row["name"], row["properties"]["linearizability"], made[row["name"]]) for row in rows]


def test_verdicts_with_ties_names_and_independent_sets(cset_audit, tmp_path):
    verdicts = Counter()
    functions = ["add", "remove", "read", "contains"]
    for name, found, keys in audit_all(cset_audit, tmp_path, functions, [1, 10, 30]):
        verdicts[found["verdict"]] += 1
        if found["verdict"] != "unknown":
            assert (found["verdict"] != "violated") == all(has_an_order(*key) for key in keys), name
    assert min(verdicts["held"], verdicts["violated"]) > 100 and 0 < verdicts["unknown"] < 60


def test_lost_stale_and_never_added_elements(cset_audit, tmp_path):
    totals = Counter()
    functions = ["add", "add", "read", "read", "contains"]
    for name, found, keys in audit_all(cset_audit, tmp_path, functions, [1]):
        told = re.findall(r"(\d+) (lost|stale|never-added) element", found.get("note", ""))
        fates = Counter(filter(None, (fate(*key) for key in keys)))
        assert {kind: int(count) for count, kind in told} == fates, name
        assert found["verdict"] == "violated" or not fates
        totals += fates
    assert len(totals) == 3 and min(totals.values()) > 5

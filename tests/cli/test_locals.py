"""`locals`, `print` and `backtrace` on plain C: never a value that the real program lacks."""

import os
import random
import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("clang"), reason="plain C needs clang")

# At each STOP the real program prints its variables, and the interpreted one makes a shared access.
PREAMBLE = r"""
#include <stdio.h>
typedef struct { int x; short y; unsigned z : 5; long w; } record;
typedef union { long whole; int halves[2]; } overlay;
volatile long tick;
#ifdef NATIVE
#define SHOW(name) printf(#name "=%ld ", (long)name)
#define STOP(shows) (shows, puts(""))
#else
#define STOP(shows) (tick = 1)
#endif
static void bump(int *to, int by) { *to += by; }
"""
DECLARATIONS = [
    ("int {0} = {1};", ["{0}"]),
    ("int {0} = {1};", ["{0}"]),
    ("long {0} = {1};", ["{0}"]),
    ("unsigned char {0} = {1};", ["{0}"]),
    ("_Bool {0} = {1};", ["{0}"]),
    ("record {0} = {{{1}, 2, 3, {1}}};", ["{0}.x", "{0}.y", "{0}.z", "{0}.w"]),
    ("overlay {0} = {{{1}}};", ["{0}.whole", "{0}.halves[1]"]),
    ("int {0}[2] = {{{1}, 7}};", ["{0}[0]", "{0}[1]"]),
]


class Writer:
    """Random functions, in which some variables reach the result and others are pruned."""

    def __init__(self, seed):
        self.random, self.names, self.functions, self.stops = random.Random(seed), 0, 0, {}

    def value(self, scope):
        one, other = (self.random.choice(scope + ["3", "-8"]) for _ in range(2))
        return self.random.choice([one, "5", f"({one} + {other})", f"({one} < {other})"])

    def statement(self, scope, depth):
        kind = self.random.randrange(9 if depth else 7)
        target = self.random.choice([name for name in scope if name[0] != "i"])
        self.names += 1
        name = f"v{self.names}"
        if kind < 2:
            form, parts = self.random.choice(DECLARATIONS)
            line = form.format(name, self.value(scope))
            scope += [part.format(name) for part in parts]
            return line + (f" bump(&{name}, 2);" if form[:8] == "int {0} " and kind else "")
        if kind < 4:
            return f"{target} = {self.value(scope)};"
        if kind == 4 and self.functions:
            callee = self.random.randrange(self.functions)
            return f"{target} = f{callee}({self.value(scope)}, {self.value(scope)});"
        if kind < 7:
            return f"STOP(({', '.join(f'SHOW({each})' for each in scope)}));"
        if kind == 7:
            arms = (self.block(scope, depth - 1, 2) for _ in range(2))
            return f"if ({self.value(scope)} & 1) {next(arms)} else {next(arms)}"
        body = self.block(scope + [f"i{name}"], depth - 1, 3)
        return f"for (int i{name} = 0; i{name} < 2; i{name}++) {body}"

    def block(self, scope, depth, length, ending=""):
        scope = list(scope)
        lines = [self.statement(scope, depth) for _ in range(length)]
        return "{\n" + "\n".join(lines) + "\n" + ending.format(self.value(scope)) + "}"

    def program(self):
        code = PREAMBLE
        for self.functions in range(3):
            body = self.block(["a", "b"], 2, 12, "return {};")
            code += f"static long f{self.functions}(int a, long b) {body}\n"
        calls = "f0(1, 2) + f1(-4, 9) + f2(6, 1)".replace(" +", "; sum +=")
        return code + (f"long cset_run(void) {{ tick = 0; long sum = {calls}; return sum & 7; }}\n"
                       "int main(void) { cset_run(); }\n")


@pytest.mark.parametrize("seed", range(int(os.environ.get("PROGRAMS", 2))))
def test_a_variable_is_what_it_is_natively_or_not_kept(cset, seed):
    (cset.cwd / "t.c").write_text("// cset: cflags -fwrapv\n" + Writer(seed).program())
    subprocess.run(["cc", "-w", "-fwrapv", "-DNATIVE", "t.c"], cwd=cset.cwd, check=True)
    stops = subprocess.check_output(["./a.out"], cwd=cset.cwd, text=True).splitlines()[:40]
    expected = [[pair.split("=") for pair in stop.split()] for stop in stops]
    script = "use t.c; thread A: run\n" + "".join(
        "step\n" + "".join(f"print {name}\n" for name, _ in stop) for stop in expected)
    shown = re.findall(r"^  A: (\S+) = (.*)", cset("-", stdin=script).stdout, re.MULTILINE)
    wanted = [pair for stop in expected for pair in stop]
    assert [name for name, _ in shown] == [name for name, _ in wanted]
    truths = {"true": "1", "false": "0"}
    kept = [(truths.get(value, value), real, name)
            for (name, value), (_, real) in zip(shown, wanted) if value != "not kept"]
    assert [each for each in kept if each[0] != each[1]] == []
    assert seed > 1 or len(wanted) / 4 < len(kept) < len(wanted)


CODE = """\
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
typedef struct node { long key; unsigned flag : 1; struct node *next[]; } node;
static node *first, *gone;
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static const char *title = "list";
static __thread long calls;
static long visit(node *at, long key, long *sum) {
    int tries = 0, level = key & 1;
    uintptr_t marked = (uintptr_t)at | 1;
    for (int round = 0; round < 2; round++) {
        long seen = at->key;
        tries++;
        *sum += seen + ((node *)(marked - 1))->next[level]->key;
    }
    return gone->key + *title;
}
void cset_create(void) {
    first = malloc(sizeof(node) + 2 * sizeof(node *));
    first->key = -7, first->next[1] = first;
    gone = malloc(sizeof(node));
}
long cset_run(long key) {
    long sum = 100;
    calls++;
    pthread_mutex_lock(&guard);
    free(gone);
    return visit(first, key, &sum) + sum;
}
"""
ANSWERS = {
    "key": "1",
    "tries": "not kept",
    "calls": "not kept",
    "round": "1",
    "seen": "uninitialized",
    "at->key": "-7",
    "at->flag": "uninitialized",
    "at->next[level]->next[1].key": "-7",
    "at->next": r"\{uninitialized, node#\d\}",
    "marked": r"node#\d✗",
    "marked->key": "-7",
    "sum": "&sum",
    "*sum": "86",
    "cset_run::sum": "86",
    "guard": "held by A",
    "gone": r"node#\d \(freed\)",
    "gone->key": "freed",
    "at->next[2]": "out of bounds",
    "title": '"list"',
}


def test_each_kind_of_value_and_the_stack_at_a_fault(cset):
    (cset.cwd / "t.c").write_text(CODE)
    script = "use t.c; thread A: run 1; break 13; continue; continue\n"
    script += "".join(f"print {each}\n" for each in ANSWERS) + "continue; backtrace; locals"
    out = cset("-", stdin=script, status=1).stdout
    for expression, value in ANSWERS.items():
        assert re.search(rf"^  (A: )?{re.escape(expression)} = {value}$", out, re.MULTILINE), out
    assert re.search(r"#0 visit\(at = node#\d, key = 1, sum = &sum\) at t.c:17\n"
                     r"  #1 cset_run\(key = 1\) at t.c:29\n", out)
    last = out[out.rindex("#0 visit"):]
    assert "sum = 72" in last and "round" not in last and "seen" not in last


def test_a_breakpoint_on_a_line_with_no_access_and_in_a_call(cset, root):
    script = (f"use {root}/examples/plain/lazy_list.c 1; thread A: insert 2; thread B: search 2;"
              "break node_new; break 47; break list_contains B; c; c; bt; c; c; info b")
    out = cset("-e", script).stdout
    assert "breakpoint 1: A came to lazy_list.c:20; its next access is at lazy_list.c:53" in out
    assert "#0 list_insert(key = 2) at lazy_list.c:53\n  A" in out  # and no hidden adapter
    assert out.count("hit 1 time\n") == 3


def test_a_thread_that_is_about_to_return_has_no_calls(cset, root):
    script = (f"use {root}/examples/plain/lazy_list.c --memory-model tso; thread A: search 1;"
              "step 4; locals; print head->next")
    assert "about to return\n  head->next = tail\n" in cset("-e", script).stdout

"""Plain C in the interpreter: against the real thing, and at the edges of what it models."""

import platform
import re
import shutil
import subprocess


import pytest

from random_programs import random_program

pytestmark = pytest.mark.skipif(not shutil.which("clang"), reason="plain C needs clang")
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="x86 assembly")

HEADERS = "assert errno pthread sched stdatomic stdint stdio stdlib string time unistd".split()
PRELUDE = "".join(f"#include <{name}.h>\n" for name in HEADERS) + "#line 1\n"
NATIVE_MAIN = 'int main(void) { printf("%ld", cset_run()); }'


def write(cset, code, name="t.c"):
    (cset.cwd / name).write_text(PRELUDE + code)
    return name


def results(cset, name, operations):
    script = f"use {name}" + "".join(f"; thread A: {each}; finish A" for each in operations)
    played = cset("-e", script, status=None)
    assert played.returncode == 0, played.stdout[-1000:] + played.stderr[-1000:]
    return re.findall(r"^  A  return  (\S+)", played.stdout, re.MULTILINE)


def verify(cset, code, *flags, status=0):
    bounds = "--threads", 2, "--ops", 1, "--jobs", 1
    return cset("verify", write(cset, code), *bounds, *flags, status=status)


# Seed 1 stores a number that looks like an address, which is refused.
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.release_only)
                                       for n in range(2, 7))])
def test_a_random_program_gives_what_it_gives_natively(cset, seed):
    code = "// cset: cflags -fwrapv\n" + random_program(seed) + NATIVE_MAIN
    (cset.cwd / "t.c").write_text(code)
    subprocess.run(["cc", "-w", "-fwrapv", "-ffp-contract=off", "t.c"], cwd=cset.cwd, check=True)
    native = subprocess.check_output(["./a.out"], cwd=cset.cwd, text=True).split()
    assert results(cset, "t.c", ["run"]) == native


# Each is the body of an operation, and what stops it. `k` is 4.
DECLARATIONS = """
typedef struct node { int key, slots[4]; struct node *next; } node;
node *shared; int table[4], after; const int fixed = 1; long tally;
extern int elsewhere; int unknown(void); static char huge[1 << 20];
static int deep(int n) { return deep(n + 1) + 1; }
static int *stale(void) { int gone = 1, *p = &gone; return p; }
static void *thread(void *p) { return p; }
#define NEW ((node *)malloc(sizeof(node)))
"""
FAULTS = [
    ("int x; if (k == 1) x = 1; if (x) tally++; return 0;", "branched on an uninitialized"),
    ("node *n = NEW; return n->key;", "returned uninitialized memory, which it read at t.c:"),
    ("node *n = NEW, copy = *n; return copy.next->key;", "pointer that came from uninitialized"),
    ("int a[8]; a[k] = 1; return a[k + 1];", "uninitialized memory"),
    ("node *n = NEW; n->slots[k] = 1; return 0;", "index 4, out of the bounds of an array of 4"),
    ("int *p = table; after = p[k] = 1; return 0;", "out of the bounds of table"),
    ("int a[4] = {0}, *p = a; p[k] = 1; return 0;", "out of the bounds of a"),
    ("int *p = malloc(8); return p[3 - k];", "before the start of a block"),
    ("return 1 / (k - 4);", "divided by zero"),
    ("assert(k < 4); return 0;", "assert(k < 4) failed"),
    ("for (long n = k; n; n = n * 3 % 7) {} return 0;", "an endless local loop"),
    ("exit(1);", "called exit"),
    ("return deep(0);", "overflowed its stack"),
    ("return *stale();", "a function that has returned"),
    ("free(table); return 0;", "did not come from malloc"),
    ("*(int *)&fixed = 2; return 0;", "wrote to fixed, which is constant"),
    ("int (*f)(void) = (int (*)(void))tally; return f();", "called a null pointer"),
    ("node *n = calloc(1, sizeof *n); return ((node *)((char *)n + 1))->key;", "misaligned"),
]
UNMODELLED = [
    ("return unknown();", "calls unknown"),
    ("return elsewhere;", "the variable elsewhere"),
    ("pthread_t t; return pthread_create(&t, 0, thread, 0);", "a thread of its own"),
    ("return pthread_cond_signal(0);", "calls pthread_cond_signal"),
    ('__asm__ volatile(".byte 0"); return 0;', "runs the assembly"),
    ("return NEW < NEW;", "depends on where a block lies"),
    ("return (uintptr_t)NEW >> 4 & 7;", "depends on where a block lies"),
    ("return (uintptr_t)NEW % 7;", "depends on where a block lies"),
    ("shared = (node *)((uintptr_t)NEW | 1UL << 63); return 0;", "depends on where a block lies"),
    ("huge[k] = 1; return huge[4];", "replace its allocator"),
    ("return k * 1.5L > 2;", "is not modelled"),
]


@pytest.fixture(scope="module")
def stopped(program):
    """What each case prints, from one compilation."""
    cset = program("cset")
    cases = [body for body, _ in FAULTS + UNMODELLED]
    code = "".join(f"long cset_case{i}(long k) {{ {body} }}\n" for i, body in enumerate(cases))
    write(cset, "#line 100" + DECLARATIONS + "#line 1\n" + code)
    script = "".join(f"use t.c\nthread A: case{i} 4\nfinish A\n" for i in range(len(cases)))
    parts = re.split(r"^  A  invoke ", cset("-", stdin=script, status=None).stdout, flags=re.M)
    return {body: (line, said) for line, (body, said) in enumerate(zip(cases, parts[1:]), 1)}


@pytest.mark.parametrize("body, words", FAULTS + UNMODELLED)
def test_what_stops_an_operation_is_named_with_its_line(stopped, body, words):
    line, said = stopped[body]
    assert words in said
    assert f"t.c:{line}" in said or "deep" in body
    assert ("gave up" in said) == ((body, words) in UNMODELLED)


@pytest.mark.release_only
def test_a_fault_fails_and_what_is_not_modelled_gives_no_answer(cset):
    verify(cset, "int cset_go(long k) { return 1 / (k - 1); }", status=1)
    unknown = verify(cset, "int cset_go(long k) { return fchdir(k); }", status=3)
    assert "calls fchdir" in unknown.stdout
    verify(cset, "int cset_go(long k) { return k > 5 && fchdir(k); }")


# Each gives 1.
FINE = [
    "node *n = NEW, *m = NEW; *m = *n; m->key = 1; return m->key;",
    "struct { unsigned a : 3, b : 4; } *p = malloc(4); p->b = 1; return p->b;",
    "int *end = &table[k]; return end - table == 4;",
    "node *n = NEW; shared = (node *)((uintptr_t)n | 15); return (uintptr_t)shared >> 4 << 4"
    " == (uintptr_t)n && ((int)(long)shared & 8) && (uintptr_t)shared > 3;",
    "char *p = malloc(200), *q = (char *)(((uintptr_t)p + 65) & ~63UL); *q = 1;"
    " return q > p && (uintptr_t)q % 64 == 0 && *q;",
    'printf("%p %d", (void *)NEW, NEW->key); fprintf(stderr, "x"); return 1;',
    "node mine = {1}; shared = &mine; int key = shared->key; shared = 0; return key;",
    "void *p; return !posix_memalign(&p, 64, 8) && p && (free(p), free(0), 1);",
    "pthread_key_t key; pthread_key_create(&key, 0); pthread_setspecific(key, &after);"
    " errno = 3; return pthread_getspecific(key) == &after && errno == 3;",
    "pthread_mutex_t m; pthread_mutexattr_t a; pthread_mutexattr_init(&a);"
    " pthread_mutexattr_settype(&a, PTHREAD_MUTEX_RECURSIVE); pthread_mutex_init(&m, &a);"
    " return !(pthread_mutex_lock(&m) | pthread_mutex_trylock(&m) | pthread_mutex_unlock(&m)"
    " | pthread_mutex_unlock(&m)) && pthread_mutex_unlock(&m) == EPERM;",
    "static pthread_rwlock_t l; pthread_rwlock_rdlock(&l); int ok = !pthread_rwlock_tryrdlock(&l)"
    " && pthread_rwlock_trywrlock(&l) == EBUSY;"
    " pthread_rwlock_unlock(&l); pthread_rwlock_unlock(&l);"
    " pthread_rwlock_wrlock(&l); ok &= pthread_rwlock_tryrdlock(&l) == EBUSY;"
    " return !pthread_rwlock_unlock(&l) && ok;",
    "typedef struct { node *p; long n; } two; static _Atomic two t;"
    " two old = {0, 5}, new = {NEW, 1};"
    " return !atomic_compare_exchange_strong(&t, &old, new) && old.n == 0"
    " && atomic_compare_exchange_strong(&t, &old, new) && (old = t, old.p == new.p);",
    "typedef struct { node *p; long n; } two; static two t; two old = {0}, new = {NEW, 1};"
    " return __atomic_compare_exchange(&t, &old, &new, 0, 5, 5) && t.p == new.p;",
    "struct timespec a, b; clock_gettime(CLOCK_MONOTONIC, &a); clock_gettime(CLOCK_MONOTONIC, &b);"
    " return b.tv_sec >= a.tv_sec && rand() != rand();",
]
ASSEMBLY = [
    'unsigned lo, hi; __asm__ volatile("rdtsc" : "=a"(lo), "=d"(hi));'
    ' __asm__ volatile("mfence; sfence; rep; nop" ::: "memory"); return lo || hi;',
    'long old; tally = 3; __asm__ volatile("lock; cmpxchgq %2, %1" : "=a"(old), "+m"(tally)'
    ' : "r"(9L), "0"(3L)); return old == 3 && tally == 9;',
    'int v = 5; after = 2; __asm__ volatile("lock xaddl %0, %1" : "+r"(v), "+m"(after));'
    ' __asm__ volatile("xchg %0, %1" : "+r"(v), "+m"(after)); return v == 7 && after == 2;',
    'static struct { node *p; long n; } __attribute__((aligned(16))) t; char ok; node *n = NEW;'
    ' long a = 0, d = 0; __asm__ volatile("lock; cmpxchg16b %1; setz %0" : "=q"(ok), "+m"(t),'
    ' "+a"(a), "+d"(d) : "b"(n), "c"(6L)); return ok && t.p == n && t.n == 6;',
]


@pytest.mark.parametrize("cases", [FINE, pytest.param(ASSEMBLY, marks=on_x86)], ids=["c", "x86"])
def test_what_is_sound_runs(cset, cases):
    code = "".join(f"long cset_case{i}(long k) {{ {body} }}\n" for i, body in enumerate(cases))
    name = write(cset, DECLARATIONS + code)
    assert results(cset, name, [f"case{i} 4" for i in range(len(cases))]) == ["1"] * len(cases)


def test_threads_have_their_own_variables_and_start_once(cset):
    write(cset, """static __thread int mine = 10; static int first;
        __attribute__((constructor)) static void early(void) { first = 100; }
        void cset_thread(int id) { mine += id; }
        int cset_next(void) { return first + mine++; }""")
    played = cset("-e", "use t.c; thread A: next, next; thread B: next; play A* B*").stdout
    assert re.findall(r"return  (\d+)", played) == ["110", "111", "111"]


COUNTER = "static int all; int cset_take(void) { acquire(); int n = all++; release(); return n; }"
FLAG = "static volatile int flag; static void release(void) { __sync_lock_release(&flag); }\n"
TAKEN = "__sync_lock_test_and_set(&flag, 1)"
SPINS = {
    "yields": f"for (long n = 0; {TAKEN};) if (++n % 100 == 0) sched_yield();",
    "doubles": f"for (long d = 1; {TAKEN}; d *= 2) for (volatile long i = 0; i < d; i++) {{}}",
    "statistics": f"static __thread long misses; while ({TAKEN}) misses++;",
    "state by pointer": f"struct delay d = {{1}}; while ({TAKEN}) wait_longer(&d);",
    "clock": f"for (long d = 1; {TAKEN}; d++) for (long end = clock() + d; clock() < end;) {{}}",
    "recursion": f"if ({TAKEN}) acquire();",
}
DELAY = """struct delay { long most; };
static void wait_longer(struct delay *d) { usleep(rand() % d->most); d->most += 3; }
"""


@pytest.mark.release_only
@pytest.mark.parametrize("style", SPINS)
def test_counted_back_off_leaves_the_search_finite(cset, style):
    code = f"{FLAG}{DELAY}static void acquire(void) {{ {SPINS[style]} }}\n{COUNTER}"
    [found] = verify(cset, code, "--json", "-").json["algorithms"]
    assert found["exploration"]["complete"]
    assert found["properties"]["linearizability"]["verdict"] == "held"


@pytest.mark.release_only
@pytest.mark.parametrize("spin, status", [
    (f"for (int n = 0; {TAKEN} && n < 3; n++) sched_yield();", 1),  # it gives up, and goes in
    (f"int taken = {TAKEN}; while (taken) sched_yield();", (1, 3)),  # it never looks again
    ("while (flag) {} flag = 1;", 1),
])
def test_what_decides_an_outcome_is_not_taken_for_back_off(cset, spin, status):
    done = verify(cset, f"{FLAG}static void acquire(void) {{ {spin} }}\n{COUNTER}", status=None)
    assert done.returncode in (status if isinstance(status, tuple) else [status])


@pytest.mark.release_only
@pytest.mark.parametrize("waits, status", [("while (mine->waits) {}", 0), ("", 1)])
def test_a_queue_lock_may_keep_its_nodes_on_the_stack(cset, waits, status):
    verify(cset, """typedef struct place { struct place *_Atomic next; atomic_int waits; } place;
        static place *_Atomic last; static int count;
        static void acquire(place *mine) {
            mine->next = NULL, mine->waits = 1;
            place *before = atomic_exchange(&last, mine);
            if (before) { before->next = mine; WAITS }
        }
        static void release(place *mine) {
            place *expected = mine;
            if (atomic_compare_exchange_strong(&last, &expected, 0)) return;
            while (!mine->next) {}
            mine->next->waits = 0;
        }
        int cset_take(void) { place p; acquire(&p); int n = count++; release(&p); return n; }
        """.replace("WAITS", waits), status=status)


@pytest.mark.release_only
@pytest.mark.parametrize("update, status", [
    ("while (!atomic_compare_exchange_weak(&both, &old, ((two){old.a + 1, old.b + 1}))) {}", 0),
    ("old.a = ((volatile two *)&both)->a++; old.b = ((volatile two *)&both)->b++;", 1),
])
def test_a_cas_of_two_words_is_one_step(cset, update, status):
    verify(cset, """typedef struct { long a, b; } two; static _Atomic two both;
        int cset_take(void) { two old = both; UPDATE assert(old.a == old.b); return old.a; }
        """.replace("UPDATE", update), "--check", "linearizability", status=status)


def test_without_clang_one_sentence_says_what_to_install(cset, build, tmp_path):
    name = write(cset, "int cset_go(void) { return 0; }")
    shutil.copy(build / "bin/cset", tmp_path / "cset")
    cset.path = tmp_path / "cset"
    [said] = cset("verify", name, status=2).stderr.splitlines()
    assert "install the packages clang and llvm-dev" in said

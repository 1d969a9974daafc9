"""Plain C's memory in the engine: sized accesses, faults, races, leaks, thread ids and pools."""

import pytest

HEADERS = "limits pthread stdatomic stdbool stdlib string assert".split()
PRELUDE = "".join(f"#include <{name}.h>\n" for name in HEADERS)

# A correct set, around code under test: each insert runs INSERT first, and each search SEARCH.
FLAGS = """
static atomic_bool member[64];
static pthread_mutex_t one = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER;
static void use(long value) { if (value & 1) free(malloc(1)); }
GLOBALS
int cset_insert(long key) { INSERT; return !atomic_exchange(&member[key & 63], true); }
int cset_delete(long key) { return atomic_exchange(&member[key & 63], false); }
int cset_search(long key) { SEARCH; return member[key & 63]; }
"""

# A list whose updates take one lock.
LIST = """
typedef struct node { int key; struct node *next; } node;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static node head, *tail, pool[64];
static int used;
void cset_create(void) { head.next = tail = calloc(1, sizeof(node)); }
static node *find(int key, node **before) {
    node *at = (*before = &head)->next;
    for (; at != tail && at->key < key; at = at->next)
        *before = at;
    return at;
}
int cset_insert(long key) {
    pthread_mutex_lock(&lock);
    node *before, *at = find(key, &before);
    int absent = at == tail || at->key != key;
    if (absent) { node *fresh = ALLOCATE; *fresh = (node){key, at}; before->next = fresh; }
    pthread_mutex_unlock(&lock);
    return absent;
}
int cset_delete(long key) {
    pthread_mutex_lock(&lock);
    node *before, *at = find(key, &before);
    int present = at != tail && at->key == key;
    if (present) { before->next = at->next; RELEASE; }
    pthread_mutex_unlock(&lock);
    return present;
}
int cset_search(long key) { node *before, *at; SEARCH; return at != tail && at->key == key; }
"""
LIST_DEFAULTS = dict(ALLOCATE="malloc(sizeof *fresh)", RELEASE="", SEARCH="at = find(key, &before)")
BOUNDS = "--threads 2 --ops 1 --keys 1 --jobs 1".split()


def write(folder, template, **parts):
    for name, code in parts.items():
        template = template.replace(name, code)
    (folder / "set.c").write_text(PRELUDE + template)


def verdict(cset, name, *flags):
    """The words that follow the property's name in the table."""
    output = cset("verify", "set.c", *BOUNDS, "--check", name, *flags, status=None).stdout
    row = next(line for line in output.splitlines() if line.startswith(f"  {name} "))
    return " ".join(row.split()[1:])


def judge(cset, name, declared, insert, search="", flags=()):
    write(cset.cwd, FLAGS, GLOBALS=declared, INSERT=insert, SEARCH=search)
    return verdict(cset, name, *flags)


TYPES = """
typedef struct { unsigned low : 1, high : 1; } bits;
typedef union { long whole; struct { int left, right; }; unsigned char bytes[8]; } halves;
#define NEW(type) type *p = malloc(sizeof *p)
"""
FAULTS = {
    "use after free": ("NEW(int); *p = 1; @; use(*p)", "", "free(p)", "after it was freed"),
    "double free": ("NEW(int); free(p); @", "", "free(p)", "freed before"),
    "inner free": ("NEW(halves); free(&p->@)", "left", "right", "malloc did not return"),
    "bounds": ("char *p = malloc(5); p[@] = 1", "4", "5", "out of the bounds"),
    "bit-field": ("NEW(bits); p->high = 1; use(p->@)", "high", "low", "uninitialized"),
    "half": ("NEW(halves); p->left = 1; @; use(p->whole >> 32)", "p->right = 2", "", "uninit"),
    "copy": ("int *p = malloc(8); *p = 1; p = realloc(p, 16); use(p[@])", "0", "1", "uninit"),
    "lock": (
        "NEW(pthread_mutex_t); @; pthread_mutex_lock(p); pthread_mutex_unlock(p)",
        "pthread_mutex_init(p, 0)",
        "",
        "never initialized",
    ),
    "destroyed lock": (
        "NEW(pthread_mutex_t); pthread_mutex_init(p, 0); pthread_mutex_destroy(p); @;"
        "pthread_mutex_lock(p); pthread_mutex_unlock(p); pthread_mutex_destroy(p)",
        "pthread_mutex_init(p, 0)",
        "",
        "was destroyed",
    ),
    "destroying a held lock": (
        "NEW(pthread_mutex_t); pthread_mutex_init(p, 0); pthread_mutex_lock(p); @;"
        "pthread_mutex_destroy(p)",
        "pthread_mutex_unlock(p)",
        "",
        "while it was locked",
    ),
    "held lock": (
        "pthread_mutex_init(&@, 0); pthread_mutex_lock(&one); pthread_mutex_unlock(&one)",
        "other",
        "one",
        "initialized root.one again, while it was locked",
    ),
}


@pytest.mark.parametrize("kind", FAULTS)
def test_a_fault_fires_in_wrong_code_only(cset, sanitized, kind):
    code, right, wrong, words = FAULTS[kind]
    found = judge(cset, "memory-safety", TYPES, code.replace("@", wrong))
    assert found.startswith("VIOLATED") and words in found
    if not sanitized:
        assert judge(cset, "memory-safety", TYPES, code.replace("@", right)).startswith("held")


def test_accesses_of_each_size_see_the_same_bytes(cset):
    code = """NEW(halves); p->whole = -1; p->bytes[1] = 2; p->right = 3;
        assert(p->whole == 0x3ffff02ff && __sync_add_and_fetch(&p->bytes[0], 1) == 0);
        assert(p->left == (int)0xffff0200 && p->bytes[4] == 3)"""
    assert judge(cset, "memory-safety", TYPES, code).startswith("held")


def test_a_cas_may_cover_padding(cset):
    code = """NEW(halves); p->bytes[0] = 1; long old = p->whole;
        assert(__sync_bool_compare_and_swap(&p->whole, old, 7) && p->whole == 7)"""
    assert judge(cset, "memory-safety", TYPES, code).startswith("held")


def locked(lock, code):
    return f"pthread_mutex_lock(&{lock}); {code}; pthread_mutex_unlock(&{lock})"


WIDE = "static union { __int128 both; long half[2]; } x;"
OWN_SLOT = "static char x[8]; static __thread int me; void cset_thread(int id) { me = %s; }"
RACES = {
    "first stores": (True, "static int x;", "x = 0", ""),
    "volatile": (True, "static volatile int x;", "x = 1", "use(x)"),
    "atomic": (False, "static atomic_int x;", "x = 1", "use(x)"),
    "one lock": (False, "static int x;", locked("one", "x++"), locked("one", "use(x)")),
    "two locks": (True, "static int x;", locked("one", "x++"), locked("other", "use(x)")),
    "next byte": (False, "static char x[2];", locked("one", "x[0] = 1"), "use(x[1])"),
    "next bit": (True, TYPES + "static bits x;", locked("one", "x.low = 1"), "use(x.high)"),
    "failed cas": (False, "static int x;", "__sync_bool_compare_and_swap(&x, 1, 2)", "use(x)"),
    "wide cas": (True, WIDE, "__sync_bool_compare_and_swap(&x.both, 0, 0)", "use(x.half[1])"),
    "own slots": (False, OWN_SLOT % "id", "x[me] = 1", ""),
    "one slot": (True, OWN_SLOT % "id / 2", "x[me] = 1", ""),
}


@pytest.mark.release_only
@pytest.mark.parametrize("kind", RACES)
def test_the_search_and_the_vector_clocks_agree_on_races(cset, kind):
    races, *code = RACES[kind]
    for flags in ([], ["--random", 200]):
        found = judge(cset, "data-race-freedom", *code, flags=flags)
        assert found.startswith("VIOLATED" if races else "held"), flags


@pytest.mark.release_only
@pytest.mark.parametrize("release, expected", [("", "VIOLATED"), ("free(at)", "held")])
def test_an_unlinked_node_leaks_unless_it_is_freed(cset, release, expected):
    search = locked("lock", "at = find(key, &before); int found = at != tail && at->key == key")
    parts = dict(LIST_DEFAULTS, RELEASE=release, SEARCH=search + "; return found")
    write(cset.cwd, LIST, **parts)
    assert verdict(cset, "leak-freedom").startswith(expected)


@pytest.mark.parametrize("allocate", ["malloc(sizeof *fresh)", "&pool[used++]"])
def test_nodes_go_by_their_keys(cset, allocate):
    write(cset.cwd, LIST, **dict(LIST_DEFAULTS, ALLOCATE=allocate))
    script = "use set.c 10 30; thread A: insert 20, search 30; run; show"
    output = cset("-e", script).stdout
    assert "10.next ⇒ 20" in output and "10 → 20 → 30" in output


@pytest.mark.parametrize(
    "search, broken",
    [
        ("at = find(key, &before)", []),
        ("for (at = &head; at->next != tail && at->next->key <= key;) at = at->next", ["SP3"]),
        ("at = find(key, &before); for (int i = 0; i < 9; i++) assert(tail)", ["SP2"]),
    ],
)
def test_reading_a_global_at_each_node_is_no_back_step_and_no_spin(cset, search, broken):
    write(cset.cwd, LIST, **dict(LIST_DEFAULTS, SEARCH=search))
    keys = " ".join(map(str, range(1, 13)))
    output = cset("-e", f"use set.c {keys}; thread A: search 12; run; audit", status=None).stdout
    rows = [line.split() for line in output.splitlines() if line.startswith(("  SP2 ", "  SP3 "))]
    assert len(rows) == 2 and [row[0] for row in rows if "VIOLATED" in row] == broken


@pytest.mark.release_only
def test_a_recursive_search_gets_a_verdict(cset):
    declared = """typedef struct link { struct link *next; } link;
        static link *_Atomic first;
        static bool ends(link *at) { return !at || ends(at->next); }"""
    insert = locked("one", "link *p = malloc(sizeof *p); p->next = first; first = p")
    assert judge(cset, "linearizability", declared, insert, "use(ends(first))").startswith("held")


@pytest.mark.release_only
@pytest.mark.parametrize("release, words", [("free(old)", "fell for ABA"), ("", "held")])
def test_aba_needs_an_address_that_is_used_again(cset, release, words):
    replace = f"""void *old = top, *fresh = malloc(1);
        if (__sync_bool_compare_and_swap(&top, old, fresh)) {{ {release}; }}"""
    write(cset.cwd, FLAGS, GLOBALS="static void *top;", INSERT=replace, SEARCH="")
    threads = ["--thread", "insert 1", "--thread", "insert 1, insert 1, insert 1"]
    flags = ["--initial", "1", "--reclaim", "reuse", "--check", "memory-safety", "--jobs", 1]
    assert words in cset("verify", "set.c", *threads, *flags, status=None).stdout


def test_a_handle_filled_by_a_compound_literal_leads_to_its_nodes(cset):
    handle = """static struct handle { int size; node *first; } *set;
        void cset_create(void) {
            node *first = malloc(sizeof *first);
            *first = (node){INT_MIN, NULL};
            set = malloc(sizeof *set);
            *set = (struct handle){0, first};
        }"""
    code = LIST.replace(
        "void cset_create(void) { head.next = tail = calloc(1, sizeof(node)); }", handle
    )
    write(cset.cwd, code.replace("&head", "set->first"), **LIST_DEFAULTS)
    assert "head → 2" in cset("-e", "use set.c; thread A: insert 2; run; show").stdout


def test_one_thread_reads_all_the_contents(cset):
    """There are slots for the builder, A and the reader, and none for a reader of each key."""
    declared = """static atomic_int threads; static __thread bool known;
        static void enrol(void) { if (!known) assert(++threads <= 3); known = true; }"""
    write(cset.cwd, FLAGS, GLOBALS=declared, INSERT="enrol()", SEARCH="enrol()")
    flags = ["--initial", "1,2,3", "--thread", "insert 4", "--check", "memory-safety"]
    assert "memory-safety held" in " ".join(cset("verify", "set.c", *flags).stdout.split())


def test_a_fault_that_only_a_new_thread_meets_is_reported(cset):
    declared = "static atomic_bool broken; static __thread bool immune;"
    search = "assert(immune || !broken)"
    write(cset.cwd, FLAGS, GLOBALS=declared, INSERT="broken = immune = true", SEARCH=search)
    output = cset("verify", "set.c", "--thread", "insert 1", "--check", "memory-safety", status=1)
    assert "immune || !broken" in output.stdout


@pytest.mark.parametrize("start, expected", [(0, "VIOLATED"), (1, "held")])
def test_a_spin_on_a_global_that_nothing_writes_is_a_deadlock(cset, start, expected):
    declared = f"static atomic_int ready = {start};"
    assert judge(cset, "deadlock-freedom", declared, "while (!ready) {}").startswith(expected)


def test_a_marked_null_is_shown_as_one(cset):
    insert = "__sync_bool_compare_and_swap(&top, 0, (void *)1)"
    write(cset.cwd, FLAGS, GLOBALS="static void *top;", INSERT=insert, SEARCH="")
    assert "null ⇒ null✗" in cset("-e", "use set.c; thread A: insert 1; run").stdout

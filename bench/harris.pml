/* Harris's list for Spin, as algos/list/harris.c has it: a yardstick with no locks.
 *
 * It covers what lazy.pml does, in the same way. A link and its mark are one word, so they are read
 * and swapped in one step. Variables are zeroed once they are dead. An update that succeeds is
 * checked against the ghost set at its CAS, and any other operation against what the ghost set has
 * held since it began.
 *
 *   spin -DTHREADS=3 -DOPS=1 -DKEYS=2 -a harris.pml && cc -O2 -DSAFETY -DNOFAIR -o pan pan.c && ./pan -w26
 *
 * With -DBROKEN an insert's CAS ignores the mark, and Spin must report an error.
 */
#define TAIL   (KEYS + 1)
#define NODES  (KEYS + 2 + THREADS * OPS)
#define SEARCH 0
#define INSERT 1
#define DELETE 2
#define LEADS(from, to) (next[from] == to && !marked[from])
#ifdef BROKEN
#define MAY_INSERT (next[prev] == curr)
#else
#define MAY_INSERT LEADS(prev, curr)
#endif

byte key[NODES], next[NODES];
bool marked[NODES];
bool member[KEYS + 1];
byte sought[THREADS];
bool was_absent[THREADS], was_present[THREADS];

inline stop_seeking() {
    sought[me] = 0; was_present[me] = false; was_absent[me] = false
}

inline become(present) {
    assert(member[k] != present);
    member[k] = present;
    stop_seeking();
    for (i : 0 .. THREADS - 1) {
        if
        :: sought[i] == k && present -> was_present[i] = true
        :: sought[i] == k && !present -> was_absent[i] = true
        :: else
        fi
    }
    i = 0
}

proctype worker(byte me) {
    byte done, op, k, prev, first, curr, after, i;
    bool tidies; /* a delete that has marked, and walks only to unlink */
invoke:
    atomic {
        if
        :: done == OPS -> goto finished
        :: else
        fi;
        if :: op = SEARCH :: op = INSERT :: op = DELETE fi;
        select (k : 1 .. KEYS);
        sought[me] = k; was_present[me] = member[k]; was_absent[me] = !member[k];
        first = next[0]; curr = first; goto walk
    }
find:
    atomic { prev = 0; first = next[0]; curr = first }
walk:
    atomic {
        if
        :: marked[curr] -> curr = next[curr]; goto walk
        :: !marked[curr] && key[curr] < k -> prev = curr; first = next[curr]; curr = first; goto walk
        :: !marked[curr] && key[curr] >= k && first == curr -> first = 0; goto check
        :: else
        fi
    }
    atomic {
        if
        :: LEADS(prev, first) -> next[prev] = curr; first = 0
        :: else -> prev = 0; first = 0; curr = 0; goto find
        fi
    }
check:
    atomic {
        if
        :: marked[curr] -> prev = 0; curr = 0; goto find
        :: !marked[curr] && tidies -> goto respond
        :: !marked[curr] && !tidies && op == INSERT && key[curr] != k -> goto link
        :: !marked[curr] && !tidies && op == DELETE && key[curr] == k -> goto remove
        :: else -> assert((key[curr] == k -> was_present[me] : was_absent[me])); goto respond
        fi
    }
link:
    atomic {
        if
        :: MAY_INSERT ->
            after = TAIL + 1 + me * OPS + done;
            key[after] = k; next[after] = curr; next[prev] = after;
            become(true); goto respond
        :: else -> prev = 0; curr = 0; goto find
        fi
    }
remove:
    atomic {
        if
        :: marked[curr] -> prev = 0; curr = 0; goto find
        :: else -> after = next[curr]
        fi
    }
    atomic {
        if
        :: LEADS(curr, after) -> marked[curr] = true; become(false)
        :: else -> prev = 0; curr = 0; after = 0; goto find
        fi
    }
    atomic {
        if
        :: LEADS(prev, curr) -> next[prev] = after
        :: else -> tidies = true; prev = 0; curr = 0; after = 0; goto find
        fi;
respond:
        stop_seeking();
        done++; op = 0; k = 0; prev = 0; curr = 0; after = 0; tidies = false;
        goto invoke
    }
finished:
    skip
}

init {
    byte n, last;
    atomic {
        for (n : 1 .. TAIL) {
            key[n] = n;
            if
            :: n < TAIL -> member[n] = true; next[last] = n; last = n
            :: n < TAIL
            :: n == TAIL -> next[last] = n
            fi
        }
        for (n : 0 .. THREADS - 1) { run worker(n) }
        last = 0
    }
    atomic {
        _nr_pr == 1;
        last = next[0];
        for (n : 1 .. KEYS) {
            assert(!marked[last] && member[n] == (key[last] == n));
            if :: member[n] -> last = next[last] :: else fi
        }
    }
}

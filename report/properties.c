#include "report/properties.h"

#include <strings.h>

#define CASES(noun) noun, noun "s"
#define SEARCHED "an exhaustive search: cset verify"
#define RUN_AGAIN "an operation that returns, in code that cset can run again"
#define READERS "a read-only operation and one update at a time, in code that cset can run again"

static const property table[PROPERTY_COUNT] = {
    [SP1] = {"SP1", "SP1", "read-only search", "search", "searches",
             "a search that reads shared memory", false},
    [SP2] = {"SP2", "SP2", "non-blocking traversal", CASES("traversal"),
             "a search, or an update with a parse phase", false},
    [SP3] = {"SP3", "SP3", "no back-step", CASES("traversal"),
             "a search, or an update with a parse phase", false},
    [SP4] = {"SP4", "SP4", "no allocation in traversal", CASES("traversal"),
             "a search, or an update with a parse phase", false},
    [SP5] = {"SP5", "SP5", "read-clean parse", CASES("parse phase"), "an update with a parse phase",
             false},
    [SP6] = {"SP6", "SP6", "read-only failure", CASES("failed solo update"),
             "an update that fails while running alone", false},
    [SP7] = {"SP7", "SP7", "restart only on conflict", CASES("modify phase"),
             "overlapping updates on keys with an untouched key between them", false},
    [SP8] = {"SP8", "SP8", "sequential number of stores", CASES("modify phase"),
             "an update that reaches its modify phase", false},
    [SP9] = {"SP9", "SP9", "sequential region of stores", CASES("successful solo update"),
             "an update that succeeds while running alone", false},
    [SP10] = {"SP10", "SP10", "no allocation in delete", "modify phase of a delete",
              "modify phases of deletes", "a delete that reaches its modify phase", false},
    [LINEARIZABILITY] = {"linearizability", "lin", "one order explains every result",
                         CASES("operation"), "an operation that returns", true},
    [DEADLOCK_FREEDOM] = {"deadlock-freedom", "dead", "some thread can always go on", CASES("case"),
                          SEARCHED, true},
    [MEMORY_SAFETY] = {"memory-safety", "mem", "no bad reference, lock misuse or crash",
                       CASES("case"), SEARCHED, true},
    [LIVELOCK_FREEDOM] = {"livelock-freedom", "live", "under a fair scheduler, some operation ends",
                          CASES("case"), SEARCHED, true},
    [OBSTRUCTION_FREEDOM] = {"obstruction-freedom", "OF", "an operation that runs alone ends",
                             CASES("case"), SEARCHED, false},
    [LOCK_FREEDOM] = {"lock-freedom", "LF", "under any scheduler, some operation ends",
                      CASES("case"), SEARCHED, false},
    [WAIT_FREEDOM] = {"wait-freedom", "WF", "every operation ends, whatever the others do",
                      CASES("case"), SEARCHED, false},
    [WAIT_FREE_INSERT] = {"wait-free-insert", "WFi", "every insert ends, whatever the others do",
                          CASES("case"), SEARCHED, false},
    [WAIT_FREE_DELETE] = {"wait-free-delete", "WFd", "every delete ends, whatever the others do",
                          CASES("case"), SEARCHED, false},
    [WAIT_FREE_SEARCH] = {"wait-free-search", "WFs", "every search ends, whatever the others do",
                          CASES("case"), SEARCHED, false},
    [LS_LINEARIZABILITY] = {"ls-linearizability", "LSL",
                            "linearizable, and each operation could have run alone",
                            CASES("operation"), RUN_AGAIN, false},
    [STRICT_SERIALIZABILITY] = {"strict-serializability", "ser", "one order explains every read",
                                CASES("operation"), RUN_AGAIN, false},
    [SAFE_STRICT_SERIALIZABILITY] = {"safe-strict-serializability", "safe",
                                     "even an attempt that aborts sees a serial state",
                                     CASES("attempt"), RUN_AGAIN, false},
    [BASE_POINT_CONSISTENCY] = {"base-point-consistency", "BP",
                                "every local state of a reader has a base point",
                                CASES("local state"), READERS, false},
    [REGULARITY_BASE_POINTS] = {"regularity-base-points", "rBP",
                                "a reader returns from a recent base point", CASES("reader"),
                                READERS, false},
    [LINEARIZABILITY_BASE_POINTS] = {"linearizability-base-points", "lBP",
                                     "a later reader never has an earlier base point",
                                     CASES("reader"), READERS, false},
    [BASE_CONDITIONS] = {"base-conditions", "cond", "each stated condition is a base condition",
                         CASES("stated condition"),
                         "a reader that passes a BASE_CONDITION, and one update at a time", false},
    [VALIDITY] = {"validity", "val", "some sequential run reaches each local state",
                  CASES("local state"), READERS, false},
    [REGULARITY] = {"regularity", "reg", "each reader alone is linearizable with the updates",
                    CASES("reader"), READERS, false},
    [SEQUENTIAL_CONSISTENCY] = {"sequential-consistency", "SC",
                                "one order that keeps each thread's explains every result",
                                CASES("operation"), READERS, false},
    [SVMP] = {"svmp", "SVMP", "readers see an update happen at a single step", CASES("update"),
              "an update, one at a time, in code that cset can run again", false},
};

static const char *const verdict_names[] = {
    [UNTESTED] = "untested", [HELD] = "held", [UNKNOWN] = "unknown", [VIOLATED] = "violated"};

const property *property_of(property_id id) {
    return &table[id];
}

bool property_named(const char *name, property_id *id) {
    for (size_t row = 0; row < PROPERTY_COUNT; row++) {
        if (strcasecmp(name, table[row].name) == 0) {
            *id = (property_id)row;
            return true;
        }
    }
    return false;
}

const char *verdict_name(verdict of) {
    return verdict_names[of];
}

bool verdict_named(const char *name, verdict *found) {
    for (size_t row = 0; row < COUNT_OF(verdict_names); row++) {
        if (strcasecmp(name, verdict_names[row]) == 0) {
            *found = (verdict)row;
            return true;
        }
    }
    return false;
}

/* The one table of properties. The enum, every set of properties and every list of names are
 * derived from it, and reports show the properties in the order of its rows.
 *
 * A row stands in the group of the checker that judges it. For example,
 *
 *     ROW(VALIDITY, check_validity, false, "validity", "val", ...)
 *
 * in BASE_POINT_ROWS defines the constant VALIDITY, adds it to BASE_POINT_PROPERTIES and
 * HISTORY_PROPERTIES, and tells explore/executions/ which function to call.
 *
 * The columns are the constant, the function that judges it, and then the members of `property`
 * (properties.h). The function is NULL where one checker judges the whole group at once. Nothing
 * here expands that column: the checker's own folder does, to build its dispatch table.
 *
 *     static const check checks[] = {BASE_POINT_ROWS(PROPERTY_CHECKER)};
 */
#ifndef REPORT_PROPERTY_TABLE_H
#define REPORT_PROPERTY_TABLE_H

#include <stdint.h>

/* Sequential proximity: sp_audit/ on a trace, and explore/monitors/ inside the search. */
#define SP_ROWS(ROW)                                                                               \
    ROW(SP1, NULL, false, "SP1", "SP1", "read-only search", "search", "searches",                  \
        "a search that reads shared memory")                                                       \
    ROW(SP2, NULL, false, "SP2", "SP2", "non-blocking traversal", CASES("traversal"),              \
        "a search, or an update with a parse phase")                                               \
    ROW(SP3, NULL, false, "SP3", "SP3", "no back-step", CASES("traversal"),                        \
        "a search, or an update with a parse phase")                                               \
    ROW(SP4, NULL, false, "SP4", "SP4", "no allocation in traversal", CASES("traversal"),          \
        "a search, or an update with a parse phase")                                               \
    ROW(SP5, NULL, false, "SP5", "SP5", "read-clean parse", CASES("parse phase"),                  \
        "an update with a parse phase")                                                            \
    ROW(SP6, NULL, false, "SP6", "SP6", "read-only failure", CASES("failed solo update"),          \
        "an update that fails while running alone")                                                \
    ROW(SP7, NULL, false, "SP7", "SP7", "restart only on conflict", CASES("modify phase"),         \
        "overlapping updates on keys with an untouched key between them")                          \
    ROW(SP8, NULL, false, "SP8", "SP8", "sequential number of stores", CASES("modify phase"),      \
        "an update that reaches its modify phase")                                                 \
    ROW(SP9, NULL, false, "SP9", "SP9", "sequential region of stores",                             \
        CASES("successful solo update"), "an update that succeeds while running alone")            \
    ROW(SP10, NULL, false, "SP10", "SP10", "no allocation in delete", "modify phase of a delete",  \
        "modify phases of deletes", "a delete that reaches its modify phase")

/* spec/ on a trace, and explore/state/ inside the search. */
#define LINEARIZABILITY_ROWS(ROW)                                                                  \
    ROW(LINEARIZABILITY, NULL, true, "linearizability", "lin", "one order explains every result",  \
        CASES("operation"), "an operation that returns")

/* From here on the code must be run. The search looks for these in every state that it visits. */
#define SAFETY_ROWS(ROW)                                                                           \
    ROW(DEADLOCK_FREEDOM, NULL, true, "deadlock-freedom", "dead", "some thread can always go on",  \
        CASES("case"), SEARCHED)                                                                   \
    ROW(MEMORY_SAFETY, NULL, true, "memory-safety", "mem",                                         \
        "no bad reference, lock misuse or crash", CASES("case"), SEARCHED)

/* Progress: explore/liveness/ looks for cycles of states. */
#define PROGRESS_ROWS(ROW)                                                                         \
    ROW(LIVELOCK_FREEDOM, NULL, true, "livelock-freedom", "live",                                  \
        "under a fair scheduler, some operation ends", CASES("case"), SEARCHED)                    \
    ROW(OBSTRUCTION_FREEDOM, NULL, false, "obstruction-freedom", "OF",                             \
        "an operation that runs alone ends", CASES("case"), SEARCHED)                              \
    ROW(LOCK_FREEDOM, NULL, false, "lock-freedom", "LF",                                           \
        "under any scheduler, some operation ends", CASES("case"), SEARCHED)                       \
    WAIT_FREEDOM_ROWS(ROW)

/* Those that one starving operation violates. */
#define WAIT_FREEDOM_ROWS(ROW)                                                                     \
    ROW(WAIT_FREEDOM, NULL, false, "wait-freedom", "WF",                                           \
        "every operation ends, whatever the others do", CASES("case"), SEARCHED)                   \
    OPERATION_WAIT_FREEDOM_ROWS(ROW)

/* One for each operation of a set, in the order of op_kind. */
#define OPERATION_WAIT_FREEDOM_ROWS(ROW)                                                           \
    ROW(WAIT_FREE_INSERT, NULL, false, "wait-free-insert", "WFi",                                  \
        "every insert ends, whatever the others do", CASES("case"), SEARCHED)                      \
    ROW(WAIT_FREE_DELETE, NULL, false, "wait-free-delete", "WFd",                                  \
        "every delete ends, whatever the others do", CASES("case"), SEARCHED)                      \
    ROW(WAIT_FREE_SEARCH, NULL, false, "wait-free-search", "WFs",                                  \
        "every search ends, whatever the others do", CASES("case"), SEARCHED)

/* Only plain C can break these. engine/sim/ judges a run, and the search finds races in its moves.
 */
#define PLAIN_ROWS(ROW)                                                                            \
    ROW(DATA_RACE_FREEDOM, NULL, false, "data-race-freedom", "race",                               \
        "conflicting accesses are atomic, or ordered", CASES("case"), "plain C")                   \
    ROW(LEAK_FREEDOM, NULL, false, "leak-freedom", "leak", "what nothing leads to has been freed", \
        CASES("case"), "a set in plain C")

/* Only a lock has these. The first is the lock's name for linearizability. */
#define LOCK_ROWS(ROW)                                                                             \
    ROW(MUTUAL_EXCLUSION, NULL, true, "mutual-exclusion", "ME", "one thread at a time holds it",   \
        CASES("operation"), "a lock")                                                              \
    ROW(STARVATION_FREEDOM, NULL, false, "starvation-freedom", "SF",                               \
        "under a fair scheduler, every acquire ends", CASES("case"), "a lock")

/* explore/executions/, on the calls of any whole execution. */
#define SERIAL_ROWS(ROW)                                                                           \
    ROW(LS_LINEARIZABILITY, check_ls_linearizability, false, "ls-linearizability", "LSL",          \
        "linearizable, and each operation could have run alone", CASES("operation"), RUN_AGAIN)    \
    ROW(STRICT_SERIALIZABILITY, check_strict_serializability, false, "strict-serializability",     \
        "ser", "one order explains every read", CASES("operation"), RUN_AGAIN)                     \
    ROW(SAFE_STRICT_SERIALIZABILITY, check_safe_strict_serializability, false,                     \
        "safe-strict-serializability", "safe", "even an attempt that aborts sees a serial state",  \
        CASES("attempt"), RUN_AGAIN)

/* explore/executions/, on a whole execution with one update at a time. */
#define BASE_POINT_ROWS(ROW)                                                                       \
    ROW(BASE_POINT_CONSISTENCY, check_base_points, false, "base-point-consistency", "BP",          \
        "every local state of a reader has a base point", CASES("local state"), READERS)           \
    ROW(REGULARITY_BASE_POINTS, check_regularity_points, false, "regularity-base-points", "rBP",   \
        "a reader returns from a recent base point", CASES("reader"), READERS)                     \
    ROW(LINEARIZABILITY_BASE_POINTS, check_linearizability_points, false,                          \
        "linearizability-base-points", "lBP", "a later reader never has an earlier base point",    \
        CASES("reader"), READERS)                                                                  \
    ROW(BASE_CONDITIONS, check_base_conditions, false, "base-conditions", "cond",                  \
        "each stated condition is a base condition", CASES("stated condition"),                    \
        "a reader that passes a BASE_CONDITION, and one update at a time")                         \
    ROW(VALIDITY, check_validity, false, "validity", "val",                                        \
        "some sequential run reaches each local state", CASES("local state"), READERS)             \
    ROW(REGULARITY, check_regularity, false, "regularity", "reg",                                  \
        "each reader alone is linearizable with the updates", CASES("reader"), READERS)            \
    ROW(SEQUENTIAL_CONSISTENCY, check_sequential_consistency, false, "sequential-consistency",     \
        "SC", "one order that keeps each thread's explains every result", CASES("operation"),      \
        READERS)                                                                                   \
    ROW(SVMP, check_svmp, false, "svmp", "SVMP", "readers see an update happen at a single step",  \
        CASES("update"), "an update, one at a time, in code that cset can run again")

#define PROPERTY_ROWS(ROW)                                                                         \
    SP_ROWS(ROW)                                                                                   \
    LINEARIZABILITY_ROWS(ROW)                                                                      \
    SAFETY_ROWS(ROW)                                                                               \
    PROGRESS_ROWS(ROW) PLAIN_ROWS(ROW) LOCK_ROWS(ROW) SERIAL_ROWS(ROW) BASE_POINT_ROWS(ROW)

#define PROPERTY_CONSTANT(id, ...) id,
#define PROPERTY_CHECKER(id, checker, ...) [id] = (checker),
typedef enum { PROPERTY_ROWS(PROPERTY_CONSTANT) PROPERTY_COUNT } property_id;

typedef uint64_t property_set;
_Static_assert(PROPERTY_COUNT < 64, "a property_set has a bit for each property, and one more");
#define PROPERTY_BIT(id) ((property_set)1 << (id))
#define PROPERTY_PLUS_BIT(id, ...) +PROPERTY_BIT(id)
#define PROPERTIES_IN(ROWS) (0 ROWS(PROPERTY_PLUS_BIT))

#define SP_PROPERTIES PROPERTIES_IN(SP_ROWS)
#define TRACE_PROPERTIES (SP_PROPERTIES | PROPERTIES_IN(LINEARIZABILITY_ROWS))
#define OPERATION_WAIT_FREEDOMS PROPERTIES_IN(OPERATION_WAIT_FREEDOM_ROWS)
#define SERIAL_PROPERTIES PROPERTIES_IN(SERIAL_ROWS)
#define BASE_POINT_PROPERTIES PROPERTIES_IN(BASE_POINT_ROWS)
#define HISTORY_PROPERTIES (SERIAL_PROPERTIES | BASE_POINT_PROPERTIES)
#define ALWAYS_CHECKED PROPERTIES_IN(SAFETY_ROWS)
#define PROGRESS_PROPERTIES PROPERTIES_IN(PROGRESS_ROWS)
#define PLAIN_PROPERTIES PROPERTIES_IN(PLAIN_ROWS)
#define LOCK_PROPERTIES PROPERTIES_IN(LOCK_ROWS)
#define WAIT_FREEDOMS PROPERTIES_IN(WAIT_FREEDOM_ROWS)
#define SEARCH_PROPERTIES (TRACE_PROPERTIES | ALWAYS_CHECKED | PROGRESS_PROPERTIES)

/* Those whose violation fails the run. */
#define PROPERTY_OR_FAILURE(id, checker, fails_run, ...) | (property_set)(fails_run) << (id)
#define FAILURES (0 PROPERTY_ROWS(PROPERTY_OR_FAILURE))

#endif

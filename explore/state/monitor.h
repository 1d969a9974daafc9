/* How further properties are judged on every execution of the exhaustive search.
 *
 * The search visits each state once, in no order that a monitor can rely on, and renumbers nodes
 * and threads between steps. So all that a monitor remembers goes into the state: in a node's
 * marks, or in notes. The less it remembers, the fewer states there are. See observed.h. */
#ifndef EXPLORE_STATE_MONITOR_H
#define EXPLORE_STATE_MONITOR_H

#include "engine/semantics/events.h"
#include "engine/setup.h"
#include "report/report.h"

/* One state. Nodes count from 1, the root; threads from 1. Words are as in
 * engine/semantics/address.h. A node is dropped once neither the root nor a thread's variables lead
 * to it. */
typedef struct search_state search_state;

/* Notes are a map in which 0 means absent. A note goes when its node is dropped. A value that is
 * an address is renumbered too, and becomes DROPPED_NODE when that node is dropped. */
typedef struct {
    uint8_t thread; /* or 0 */
    uint8_t kind;   /* the monitor's own, below 62 */
    uint16_t node;  /* or 0 */
    uint32_t index; /* the monitor's own: a word of the node, say; never a thread or a node */
} note_key;
typedef struct {
    note_key key;
    cset_word value;
} note;
#define DROPPED_NODE (HEAP_BASE - 1)

/* An event as the machine would send it, but for `at`, just after it took effect. */
typedef struct {
    const event *what; /* NULL with an outline */
    uint32_t word;     /* of an access: its place in the node */
    cset_word before;  /* and what that held */
    event_kind then;   /* of an access: the thread's next request, or NO_EVENT if that is unknown */
    /* Still undecided. Keeping no notes for the others saves states; but notes that were made
     * earlier may still be there. */
    property_set wanted;
    /* For these it may keep fewer notes, and so see a violation where there is none; but it must
     * see each that there is. The set is the same all along a run. */
    property_set overestimated;
    /* Unless the event commutes the state is thrown away, so only then need it be taken. */
    bool is_trial;
    property_set cases, violated; /* the monitor adds to these */
    /* The monitor sets it if the event commutes with every event of another thread, but for those
     * that touch the same word when one of the two is a store. */
    bool commutes;
} observation;

typedef struct {
    event_kind kind;
    uint8_t thread;
    bool reclaim;
    uint16_t node;
} access_outline;

/* A read of a FIXED field may be moved past other threads' events, and so may what the monitor says
 * commutes; nothing else is. A violation counts only if the auditor finds it too when the run is
 * played on the machine. */
typedef struct {
    property_set judges;
    /* Working memory for one system thread, which no verdict may depend on. NULL if the monitor
     * cannot judge this algorithm, which leaves its properties untested. */
    void *(*open)(const setup *start);
    void (*take)(void *scratch, search_state *now, observation *seen);
    /* Is offered each access first, since most need less than it takes to make an event. If it
     * declines, it must have changed nothing. */
    bool (*take_outline)(void *scratch, search_state *now, access_outline access,
                         observation *seen);
    void (*close)(void *scratch);
    property_set overestimates; /* if it is allowed to */
    /* A bit for each kind of note that is packed with its thread. An event that commutes depends on
     * no notes but those of its own thread, and changes no others unless it is a store. */
    uint64_t own_kinds;
} monitor;

#endif

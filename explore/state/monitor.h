/* How further properties are judged on every execution of the exhaustive search.
 *
 * The search visits each state once, in no order that a monitor can rely on, and renumbers nodes
 * and threads between steps. So all that a monitor remembers goes into the state: in a node's
 * marks, or in notes. The less it remembers, the fewer states there are. */
#ifndef EXPLORE_STATE_MONITOR_H
#define EXPLORE_STATE_MONITOR_H

#include "engine/semantics/events.h"
#include "engine/setup.h"
#include "report/report.h"

/* One state. Nodes count from 1, the root; threads from 1. Words are as in
 * engine/semantics/address.h. A node is dropped once neither the root nor a thread's variables lead
 * to it. */
typedef struct search_state search_state;

typedef struct {
    const cset_layout *layout;
    const cset_word *words;
    uint32_t word_count;
    bool has_key, published, freed;
    cset_key key;
} state_node;

uint32_t state_node_count(const search_state *self);
state_node state_node_at(const search_state *self, uint32_t node);
/* The structure's own root: 1, unless a reclamation scheme has put a node of its own before it. */
uint32_t state_structure(const search_state *self);
uint32_t state_thread_count(const search_state *self);
/* From its invoke event to its return event, both included; otherwise the code is NULL. */
operation state_operation(const search_state *self, uint32_t thread);
const setup *state_setup(const search_state *self); /* for the algorithm and the heights */
const key_list *
state_keys(const search_state *self);         /* sorted: every key that the search can name */
bool state_may_cas(const search_state *self); /* false only if no execution has a cas */

/* Sixteen bits on each node, zero at first. */
unsigned state_marks(const search_state *self, uint32_t node);
void state_set_marks(search_state *self, uint32_t node, unsigned marks);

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

cset_word state_note(const search_state *self, note_key key);
void state_set_note(search_state *self, note_key key, cset_word value);
/* In no order. They hold until the next change. */
const note *state_notes(const search_state *self, size_t *count);
/* Removes the thread's notes of each kind (below 64) whose bit is set. */
void state_forget(search_state *self, uint32_t thread, uint64_t kinds);

/* An event as the machine would send it, but for `at`, just after it took effect. */
typedef struct {
    const event *what;
    uint32_t word;    /* of an access: its place in the node */
    cset_word before; /* and what that held */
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

/* A read of a FIXED field may be moved past other threads' events, and so may what the monitor says
 * commutes; nothing else is. A violation counts only if the auditor finds it too when the run is
 * played on the machine. */
typedef struct {
    property_set judges;
    /* Working memory for one system thread, which no verdict may depend on. NULL if the monitor
     * cannot judge this algorithm, which leaves its properties untested. */
    void *(*open)(const setup *start);
    void (*take)(void *scratch, search_state *now, observation *seen);
    void (*close)(void *scratch);
    property_set overestimates; /* if it is allowed to */
} monitor;

#endif

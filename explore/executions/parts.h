/* A judge's insides, for the files that implement judge.h. */
#ifndef EXPLORE_EXECUTIONS_PARTS_H
#define EXPLORE_EXECUTIONS_PARTS_H

#include "explore/executions/baseline.h"
#include "explore/executions/judge.h"
#include "explore/executions/sequential.h"
#include "spec/order.h"

struct judge {
    setup start;
    key_list keys;
    const cset_algorithm *baseline; /* the algorithm itself, unless it `follows` one */
    bool follows;
    map data_fields; /* the baseline's */
    map initial_values;
    sequential *reachable; /* the algorithm's own runs */
    sequential *roomier;   /* the same with `more_keys`, made when validity needs them */
    key_list more_keys;
    bool validity_afresh;
    sequential *specification; /* of a set, the sequential list's; otherwise `reachable` */
    sequential *post_states;   /* exact */
    map remembered;            /* answers, by a hash of the question */
    map conditions;            /* the same, for base conditions in post-states */
    map mutation_points;       /* see svmp.c */
    symbol_list points;
};

/* An execution with one update at a time. State i is the one after the first i updates. */
typedef struct {
    const call_list *calls;
    ARRAY(const call *) updates, readers;
    ARRAY(uint32_t) states; /* in the judge's `post_states` */
    /* What to try beside it. These depend on the execution alone, so that a search and the audit
     * of its counterexample agree. */
    program other_updates, other_readers;
} timeline;

typedef enum { ASK_LOCALLY_SERIALIZABLE = 1, ASK_REACHABLE } question;

/* telling.c */
/* Counts a case. True if it is the first violation, for which the caller then tells. */
bool note_case(finding *of, verdict found);
/* Takes the sentence. */
void tell_violation(finding *of, uint64_t index, symbol at, text *sentence);
void show_event(finding *of, uint64_t index);
/* Its invoke and return. */
void show_call(finding *of, const call *shown);
/* The call's latest accesses among its first `count`, and what others wrote meanwhile. */
void show_accesses(finding *of, const call_list *calls, const call *shown, size_t count);
/* "head.next → 1 and 1.next → tail": the latest reads among its first `count` actions. */
void word_reads(text *to, const call *reader, size_t count);
/* "the initial state", or "the state after A's insert 2". */
void word_post_state(text *to, const timeline *line, size_t state);
finding finding_copy(const finding *of);

/* consistency.c */
finding check_linearizability(judge *self, const call_list *calls);
finding check_sequential_consistency(judge *self, const call_list *calls);
finding check_regularity(judge *self, const timeline *line);

/* local_serializability.c, serializability.c */
finding check_local_serializability(judge *self, const call_list *calls);
finding check_strict_serializability(judge *self, const call_list *calls);
/* The part that strict serializability leaves: attempts that abort, or have not ended. */
finding check_attempts(judge *self, const call_list *calls);

/* base_points.c */
/* Whether the reader, run alone from some state of the timeline, reaches the local state. */
bool has_base_point(judge *self, const timeline *line, const call *reader,
                    const local_state *local);
void word_local_state(text *to, const call *of, const local_state *local);
finding check_base_points(judge *self, const timeline *line);
finding check_regularity_points(judge *self, const timeline *line);
finding check_linearizability_points(judge *self, const timeline *line);

/* validity.c, base_conditions.c, svmp.c */
finding check_validity(judge *self, const timeline *line);
finding check_base_conditions(judge *self, const timeline *line);
finding check_svmp(judge *self, const timeline *line);
void mutation_points_free(map *points);

#endif

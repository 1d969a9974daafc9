/* The traits of each action, from its row in algos/cset/actions.h. Code that treats several actions
 * alike asks for a trait, so that a new action needs no change there. */
#ifndef ENGINE_SEMANTICS_ACTION_H
#define ENGINE_SEMANTICS_ACTION_H

#include "algos/cset/request.h"
#include "traces/event.h"

#define NO_EVENT EV_OTHER

typedef enum { UPDATE_NONE, UPDATE_SET, UPDATE_ADD, UPDATE_OR, UPDATE_AND, UPDATE_XOR } data_update;
typedef enum { HOLD_NONE, HOLD_SHARED, HOLD_EXCLUSIVE } lock_hold;

typedef struct {
    cset_target target;
    /* It also tells how an access answers. EV_LOCK waits until it can succeed; EV_CAS and
     * EV_TRYLOCK answer whether they did; EV_READ and EV_RMW answer what the field held. */
    event_kind event;
    data_update update;
    lock_hold takes, gives_up;
    bool compares;     /* it succeeds only if the field, or the lock's version, equals `expect` */
    bool only_private; /* a fault once the node is published */
    bool seals;        /* the lock stays taken for good */
    bool reverts;      /* the lock's version steps back, not forward */
} action_traits;

static inline const action_traits *traits_of(cset_action asked) {
#define ACTION_TRAITS(constant, on, ...) [constant] = {.target = on, .event = __VA_ARGS__},
    static const action_traits table[] = {CSET_ACTIONS(ACTION_TRAITS)};
    return &table[asked];
}

#endif

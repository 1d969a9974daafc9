#include "cli/course/guards.h"

#include <string.h>

#include "engine/registry.h"
#include "engine/replay.h"
#include "engine/scheduler.h"
#include "explore/run_audit.h"
#include "sp_audit/image.h"

/* A modify phase may meet this many nodes, of which so many are new to it, without walking. */
enum { KEYS = 16, MOST_NEARBY = 6, MOST_UNSEEN = 3 };

/* What one operation did, alone. */
typedef struct {
    bool result, has_parse, stores_in_modify, meets_key;
    const event *as_reclamation;
    size_t parsed, modified, unseen; /* counts of nodes */
} conduct;

typedef struct {
    const lab *of;
    recording *run;
    size_t followed; /* events */
    map keys;        /* of the nodes that have one */
    bool present[KEYS + 1];
} trial;

typedef enum { MADE = 1, SEEN_IN_PARSE = 2, SEEN_IN_MODIFY = 4 } acquaintance;

static void follow_access(const trial *self, conduct *done, map *met, const event *access,
                          phase_kind phase, int64_t key) {
    const map_entry *holds = map_find(&self->keys, (uint64_t)access->node);
    bool keys_move = self->of->structure == STRUCTURE_INTERNAL_BST || strchr(access->field, '[');
    done->meets_key |=
        (holds && (int64_t)holds->number == key) ||
        (keys_move && access->value.kind == VALUE_INTEGER && access->value.number == key);
    uint64_t *known = &map_put(met, (uint64_t)access->node)->number;
    if (*known & MADE)
        return;
    if (phase == PHASE_PARSE) {
        done->parsed += !*known;
        *known |= SEEN_IN_PARSE;
    } else if (phase == PHASE_MODIFY) {
        done->stores_in_modify |= event_writes(access);
        done->unseen += !*known;
        done->modified += !(*known & SEEN_IN_MODIFY);
        *known |= SEEN_IN_MODIFY;
    }
}

static conduct follow(trial *self, int64_t key) {
    const event_list *events = recording_events(self->run);
    conduct done = {0};
    map met = {0};
    phase_kind phase = PHASE_NONE;
    for (; self->followed < events->count; self->followed++) {
        const event *next = &events->items[self->followed];
        if (next->reclaim)
            done.as_reclamation = next;
        if (next->kind == EV_ALLOC && next->key.kind != VALUE_ABSENT)
            map_put(&self->keys, (uint64_t)next->node)->number = (uint64_t)next->key.number;
        if (next->kind == EV_ALLOC)
            map_put(&met, (uint64_t)next->node)->number = MADE;
        else if (next->kind == EV_BEGIN_PARSE || next->kind == EV_BEGIN_MODIFY)
            phase = next->kind == EV_BEGIN_PARSE ? PHASE_PARSE : PHASE_MODIFY;
        else if (next->kind == EV_RETURN)
            done.result = next->value.number != 0;
        else if (event_is_access(next))
            follow_access(self, &done, &met, next, phase, key);
        done.has_parse |= next->kind == EV_BEGIN_PARSE;
    }
    map_free(&met);
    return done;
}

static bool check_update(const trial *self, const conduct *done, problem *why) {
    if (!done->has_parse)
        return FAIL(why, "has no phase marks, and without them no property can be judged");
    if (done->result && !done->stores_in_modify)
        return FAIL(why, "changes the set, but not by a store in a modify phase");
    if (done->unseen > MOST_UNSEEN &&
        (done->unseen > done->parsed || self->of->structure == STRUCTURE_LIST))
        return FAIL(why,
                    "walks in its modify phase, over %zu nodes that its parse had not met; "
                    "the walk belongs between BEGIN_PARSE and END_PARSE",
                    done->unseen);
    if (!self->of->may_walk_again && done->modified > MOST_NEARBY)
        return FAIL(why, "walks over %zu nodes in its modify phase, which this lab does not allow",
                    done->modified);
    return true;
}

static bool check_conduct(trial *self, op_kind op, int64_t key, problem *why) {
    conduct done = follow(self, key);
    bool expected = self->present[key] != (op == OP_INSERT);
    if (done.as_reclamation)
        return FAIL(why, "passes an access off as memory reclamation (%s)",
                    done.as_reclamation->at);
    if (done.result != expected)
        return FAIL(why, "returns %s, although it runs alone and the key is %s",
                    done.result ? "true" : "false", self->present[key] ? "there" : "absent");
    if (op != OP_SEARCH) {
        self->present[key] = op == OP_INSERT;
        return check_update(self, &done, why);
    }
    return !done.result || done.meets_key ||
           FAIL(why, "says true without meeting a node that holds the key; the set must live in "
                     "shared nodes made by NEW_KEYED");
}

static bool try_alone(trial *self, op_kind op, int64_t key, problem *why) {
    const cset_algorithm *algorithm = machine_setup(recording_machine(self->run))->algorithm;
    run_outcome outcome = run_alone(self->run, (operation){operation_at(algorithm, op), key});
    if (outcome.status == RUN_DONE)
        return check_conduct(self, op, key, why) ||
               FAIL(why, "%s %lld %s.", op_kind_name(op), (long long)key, why->message);
    text story = {0};
    tell_outcome(self->run, outcome, &story);
    problem_set(why, "%s", text_string(&story));
    text_free(&story);
    return false;
}

/* Every operation succeeds and fails on every key, in sets from empty to full. */
static bool try_all(trial *self, problem *why) {
    enum { STRIDE = 7 }; /* shares no factor with KEYS, so it visits each key, out of order */
    for (int round = 0; round < 2 * KEYS; round++) {
        op_kind update = round < KEYS ? OP_INSERT : OP_DELETE;
        int64_t key = round * STRIDE % KEYS + 1;
        if (!try_alone(self, update, key, why) || !try_alone(self, update, key, why) ||
            !try_alone(self, OP_SEARCH, key, why))
            return false;
    }
    algorithm_report result = {0};
    bool well_formed = audit_run(self->run, "guards", TRACE_PROPERTIES, &result, why);
    algorithm_report_free(&result);
    return well_formed || FAIL(why, "its phase marks are out of place: %s", why->message);
}

bool passes_guards(const lab *which, const cset_algorithm *algorithm, problem *why) {
    if ((structure_kind)algorithm->structure != which->structure)
        return FAIL(why, "its .structure is %s, and this lab is about a %s",
                    structure_name((structure_kind)algorithm->structure),
                    structure_name(which->structure));
    trial self = {.of = which, .run = recording_new(&(setup){.algorithm = algorithm}, why)};
    if (!self.run)
        return false;
    follow(&self, 0);
    bool passed = try_all(&self, why);
    if (!passed) {
        text commands = {0};
        replay_commands(self.run, NULL, &commands);
        problem_set(why, "%s\nTo see it: %s; trace --last 30", why->message,
                    text_string(&commands));
        text_free(&commands);
    }
    recording_free(self.run);
    map_free(&self.keys);
    return passed;
}

#include "traces/members.h"

#define HAS(name) MEMBER_BIT(MEMBER_##name)
#define PLACE (HAS(NODE) | HAS(FIELD))

static const char *const member_names[EVENT_MEMBERS] = {
    "t",      "ev",   "op",   "node",   "key",      "field", "expect",  "value",    "seen", "ok",
    "result", "keys", "root", "shared", "buffered", "stale", "reclaim", "node_key", "at",
};

static const member_rule rules[EVENT_KINDS] = {
    [EV_INVOKE] = {HAS(OP), HAS(KEY)},
    [EV_RETURN] = {HAS(RESULT), 0},
    [EV_END_MODIFY] = {HAS(RESULT), 0},
    [EV_ALLOC] = {HAS(NODE), HAS(KEY) | HAS(ROOT) | HAS(RECLAIM)},
    [EV_READ] = {PLACE | HAS(VALUE), HAS(STALE) | HAS(RECLAIM)},
    [EV_WRITE] = {PLACE | HAS(VALUE), HAS(NODE_KEY) | HAS(BUFFERED) | HAS(STALE) | HAS(RECLAIM)},
    [EV_CAS] = {PLACE | HAS(EXPECT) | HAS(VALUE) | HAS(SEEN) | HAS(OK), HAS(STALE) | HAS(RECLAIM)},
    [EV_RMW] = {PLACE | HAS(VALUE), HAS(STALE) | HAS(RECLAIM)},
    [EV_LOCK] = {PLACE, HAS(SHARED) | HAS(RECLAIM)},
    [EV_UNLOCK] = {PLACE, HAS(SHARED) | HAS(RECLAIM)},
    [EV_TRYLOCK] = {PLACE | HAS(OK), HAS(SHARED) | HAS(RECLAIM)},
    [EV_WAIT] = {0, PLACE | HAS(RECLAIM)},
    [EV_FENCE] = {0, HAS(RECLAIM)},
    [EV_FLUSH] = {PLACE | HAS(VALUE), HAS(RECLAIM)},
    [EV_RETIRE] = {HAS(NODE), HAS(RECLAIM)},
    [EV_FREE] = {HAS(NODE), HAS(RECLAIM)},
    [EV_CONTENTS] = {HAS(KEYS), 0},
};

member_rule members_of(event_kind kind) {
    return (member_rule){rules[kind].required | HAS(T) | HAS(EV), rules[kind].optional | HAS(AT)};
}

const char *event_member_name(event_member member) {
    return member_names[member];
}

event_member event_member_named(const char *name) {
    return (event_member)position_of_name(name, member_names, EVENT_MEMBERS);
}

/* Which members each kind of event has in a file: one table for reading and for writing. */
#ifndef TRACES_MEMBERS_H
#define TRACES_MEMBERS_H

#include "traces/event.h"

#define TRACE_FORMAT "cset-trace"
#define TRACE_VERSION 1

/* In the order in which they are written. */
typedef enum {
    MEMBER_T,
    MEMBER_EV,
    MEMBER_OP,
    MEMBER_NODE,
    MEMBER_KEY,
    MEMBER_FIELD,
    MEMBER_EXPECT,
    MEMBER_VALUE,
    MEMBER_SEEN,
    MEMBER_OK,
    MEMBER_RESULT,
    MEMBER_KEYS,
    MEMBER_ROOT,
    MEMBER_SHARED,
    MEMBER_BUFFERED,
    MEMBER_STALE,
    MEMBER_RECLAIM,
    MEMBER_NODE_KEY,
    MEMBER_AT,
    EVENT_MEMBERS,
} event_member;

#define MEMBER_BIT(member) (1U << (member))

typedef struct {
    unsigned required, optional;
} member_rule;

member_rule members_of(event_kind kind);
const char *event_member_name(event_member member);
/* EVENT_MEMBERS if there is none. */
event_member event_member_named(const char *name);

#endif

/* From parsed JSON to an event, or to a header's member. A cause names the member, and not the
 * place. */
#ifndef TRACES_DECODE_H
#define TRACES_DECODE_H

#include "traces/event.h"
#include "traces/json_stream.h"

/* What the events of one file share. A zeroed decoder is ready. */
typedef struct {
    key_list keys;
    ARRAY(bool) is_counted; /* by symbol_number */
    size_t names, name_bytes;
    bool keeps_order; /* of the keys in `contents`, which a set has sorted */
} event_decoder;

/* The event's keys are lent until the next call. */
bool decode_event(event_decoder *self, const cJSON *object, cset_structure structure, event *next,
                  problem *why);
/* Interned names are never freed, so a file gets only so many. */
bool decode_name(event_decoder *self, const cJSON *item, const char *member, symbol *name,
                 problem *why);
void event_decoder_free(event_decoder *self);

/* Replaces `keys` with those of an array, sorted and each once. */
bool decode_keys(const cJSON *array, const char *member, key_list *keys, problem *why);
/* Sets "\"MEMBER\" must be WANTED, not ...", and is false. */
bool mistyped(const cJSON *item, const char *member, const char *wanted, problem *why);

#define AN_INTEGER "an integer within ±(2^53-1)"

#endif

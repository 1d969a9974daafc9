#include "engine/replay/room.h"

#include "base/memory_limit.h"

enum { SHORT_RUN = 1 << 14, A_FEW = 1 << 10, SPARE_BYTES = 24 << 20 };

size_t events_that_fit(const event_list *events) {
    uint64_t held = (uint64_t)events->count * sizeof(event) * 5 / 4;
    uint64_t room = free_bytes("", held) / 2 + held / 2; /* in halves, so that it cannot overflow */
    return room > SPARE_BYTES / 2 ? (size_t)((room - SPARE_BYTES / 2) / sizeof(event)) : 0;
}

bool make_room_for_events(event_list *events) {
    if (events->count < SHORT_RUN || events->count + A_FEW < events->capacity)
        return true;
    size_t most = events_that_fit(events), wanted = events->count + events->count / 4;
    if (most < events->count + (size_t)A_FEW * 2)
        return false;
    events->capacity = wanted < most ? wanted : most;
    events->items = reallocate(events->items, events->capacity, sizeof(event));
    return true;
}

bool has_room_for(uint64_t bytes) {
    return free_bytes("", 0) > bytes + SPARE_BYTES;
}

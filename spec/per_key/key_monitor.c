#include "spec/per_key/key_monitor.h"

#include <assert.h>
#include <string.h>

enum { WORD_BITS = 64, MAX_CONFIGURATIONS = 256 };
#define NOWHERE SIZE_MAX

/* Every flip needs an update of its own that was open at the time (OWED), and every update that
 * returns true needs a flip of its own (CREDITED). If both matchings exist, so does one that
 * serves both ends (Mendelsohn and Dulmage), so they are kept apart. Each is a row of bits over
 * the open updates, in which a flip is booked to the youngest update that is free: any older one
 * can take it over. */
typedef enum { OWED, CREDITED, MATCHINGS } flip_matching;

typedef struct {
    uint64_t present;
    uint64_t flipped_after; /* operations invoked before this have seen both states */
    int64_t spare[2];       /* abandoned updates, older than all in the rows, that owe no flip */
    uint64_t rows[][MATCHINGS][2];
} key_configuration;

enum {
    HEAD_WORDS = sizeof(key_configuration) / sizeof(uint64_t),
    COLUMN_WORDS = MATCHINGS * 2,
};

typedef struct {
    key_configuration *of;
    flip_matching side;
    bool inserts;
    size_t length;
} bit_row;

static key_configuration *configuration_at(const key_monitor *monitor, size_t index) {
    return (key_configuration *)(monitor->words.items + index * monitor->stride);
}

static bit_row row_of(const key_monitor *monitor, key_configuration *of, flip_matching side,
                      bool inserts) {
    return (bit_row){of, side, inserts, monitor->updates[inserts].count};
}

static uint64_t *word_at(bit_row bits, size_t position) {
    return &bits.of->rows[position / WORD_BITS][bits.side][bits.inserts];
}

static uint64_t bit_at(size_t position) {
    return (uint64_t)1 << position % WORD_BITS;
}

static size_t first_booked_from(bit_row bits, size_t position) {
    for (; position < bits.length; position = (position | (WORD_BITS - 1)) + 1) {
        uint64_t rest = *word_at(bits, position) >> position % WORD_BITS;
        if (rest)
            return position + (size_t)__builtin_ctzll(rest);
    }
    return NOWHERE;
}

/* Books a flip to the youngest free update before `end`, if there is one. */
static bool book_before(bit_row bits, size_t end) {
    for (; end > 0; end = (end - 1) / WORD_BITS * WORD_BITS) {
        uint64_t vacant = ~*word_at(bits, end - 1) & ((bit_at(end - 1) << 1) - 1);
        if (vacant) {
            *word_at(bits, end - 1) |= bit_at((size_t)(WORD_BITS - 1 - __builtin_clzll(vacant)));
            return true;
        }
    }
    return bits.side == OWED && bits.of->spare[bits.inserts]-- > 0;
}

static void close_gap(bit_row bits, size_t position) {
    uint64_t *word = word_at(bits, position);
    uint64_t below = bit_at(position) - 1;
    *word = (*word & below) | (*word >> 1 & ~below);
    for (size_t next = (position | (WORD_BITS - 1)) + 1; next < bits.length; next += WORD_BITS) {
        *word |= *word_at(bits, next) << (WORD_BITS - 1);
        word = word_at(bits, next);
        *word >>= 1;
    }
}

/* The update leaves, and takes with it the earliest flip since its invoke. */
static void leave_with_flip(bit_row bits, size_t position) {
    size_t booked = first_booked_from(bits, position);
    if (booked != NOWHERE)
        *word_at(bits, booked) &= ~bit_at(booked);
    close_gap(bits, position);
}

/* False if a flip was booked to it that no other update can take over. */
static bool leave_without_flip(bit_row bits, size_t position) {
    bool handed_over =
        !(*word_at(bits, position) & bit_at(position)) || book_before(bits, position);
    close_gap(bits, position);
    return handed_over;
}

static bool flip(const key_monitor *monitor, key_configuration *config) {
    config->present = !config->present;
    config->flipped_after = monitor->last_invoke + 1;
    bit_row credited = row_of(monitor, config, CREDITED, config->present);
    book_before(credited, credited.length);
    return book_before(row_of(monitor, config, OWED, config->present), credited.length);
}

static bool flip_to(const key_monitor *monitor, key_configuration *config, bool present) {
    return (config->present != present || flip(monitor, config)) && flip(monitor, config);
}

static bool has_seen(const key_configuration *config, bool present, uint64_t since) {
    return config->present == present || since < config->flipped_after;
}

static size_t add_copy(key_monitor *monitor, size_t index) {
    size_t copy = monitor->count++;
    ARRAY_RESERVE(&monitor->words, (copy + 1) * monitor->stride);
    memcpy(configuration_at(monitor, copy), configuration_at(monitor, index),
           monitor->stride * sizeof(uint64_t));
    return copy;
}

static void drop(key_monitor *monitor, size_t index) {
    memmove(configuration_at(monitor, index), configuration_at(monitor, --monitor->count),
            monitor->stride * sizeof(uint64_t));
}

/* Whether no stretch from the oldest update on has more booked in `few` than in `many`. */
static bool owes_no_more(bit_row few, bit_row many) {
    int64_t slack = few.of->spare[few.inserts] - many.of->spare[many.inserts];
    if (slack < 0)
        return false;
    for (size_t position = 0; position < few.length; position += WORD_BITS) {
        uint64_t more = *word_at(many, position);
        for (uint64_t differ = *word_at(few, position) ^ more; differ; differ &= differ - 1)
            if ((slack += more >> __builtin_ctzll(differ) & 1 ? 1 : -1) < 0)
                return false;
    }
    return true;
}

/* Whether no stretch up to the youngest update has less booked in `many` than in `few`. */
static bool offers_no_less(bit_row many, bit_row few) {
    int slack = 0;
    for (size_t words = (many.length + WORD_BITS - 1) / WORD_BITS; words-- > 0;) {
        uint64_t more = *word_at(many, words * WORD_BITS);
        for (uint64_t differ = *word_at(few, words * WORD_BITS) ^ more; differ;) {
            uint64_t top = bit_at((size_t)(WORD_BITS - 1 - __builtin_clzll(differ)));
            if ((slack += more & top ? 1 : -1) < 0)
                return false;
            differ ^= top;
        }
    }
    return true;
}

static bool is_as_good(const key_monitor *monitor, key_configuration *one,
                       key_configuration *other) {
    if (one->present != other->present || one->flipped_after < other->flipped_after)
        return false;
    for (int inserts = 0; inserts < 2; inserts++)
        if (!owes_no_more(row_of(monitor, one, OWED, inserts),
                          row_of(monitor, other, OWED, inserts)) ||
            !offers_no_less(row_of(monitor, one, CREDITED, inserts),
                            row_of(monitor, other, CREDITED, inserts)))
            return false;
    return true;
}

static bool is_needless(const key_monitor *monitor, size_t index) {
    for (size_t other = monitor->count; other-- > 0;)
        if (other != index &&
            is_as_good(monitor, configuration_at(monitor, other), configuration_at(monitor, index)))
            return true;
    return false;
}

static void prune(key_monitor *monitor) {
    for (size_t index = monitor->count; index-- > 0;)
        if (is_needless(monitor, index))
            drop(monitor, index);
    if (monitor->count > MAX_CONFIGURATIONS) {
        monitor->count = MAX_CONFIGURATIONS;
        monitor->dropped_some = true;
    }
}

static void observe(key_monitor *monitor, bool present, uint64_t since) {
    for (size_t index = monitor->count; index-- > 0;) {
        key_configuration *config = configuration_at(monitor, index);
        if (!has_seen(config, present, since) && !flip(monitor, config))
            drop(monitor, index);
    }
}

static size_t position_of(const key_monitor *monitor, const key_call *call) {
    const open_update *updates = monitor->updates[call->op == OP_INSERT].items;
    size_t position = monitor->updates[call->op == OP_INSERT].count - 1;
    assert(position != NOWHERE);
    while (updates[position].invoked != call->invoked)
        position--;
    return position;
}

/* An update that took effect flips now if it must, and may if it has no flip to pay for. */
static void take_last_chance(key_monitor *monitor, const key_call *call, size_t position) {
    bool inserts = call->op == OP_INSERT;
    for (size_t index = monitor->count; index-- > 0;) {
        key_configuration *config = configuration_at(monitor, index);
        bool must =
            call->answer == ANSWER_TRUE
                ? first_booked_from(row_of(monitor, config, CREDITED, inserts), position) == NOWHERE
                : !has_seen(config, inserts, call->invoked);
        if (!must && first_booked_from(row_of(monitor, config, OWED, inserts), position) != NOWHERE)
            continue;
        size_t flipped = must ? index : add_copy(monitor, index);
        if (!flip_to(monitor, configuration_at(monitor, flipped), inserts))
            drop(monitor, flipped);
    }
}

static void remove_update(key_monitor *monitor, bool inserts, size_t position) {
    open_update *update = monitor->updates[inserts].items + position;
    memmove(update, update + 1, (--monitor->updates[inserts].count - position) * sizeof *update);
}

/* Once no older update can take over its flip, an abandoned one need only be counted. */
static void count_abandoned(key_monitor *monitor, bool inserts) {
    while (monitor->updates[inserts].count && monitor->updates[inserts].items[0].abandoned) {
        for (size_t index = monitor->count; index-- > 0;) {
            bit_row owed = row_of(monitor, configuration_at(monitor, index), OWED, inserts);
            owed.of->spare[inserts] += !(*word_at(owed, 0) & 1);
            close_gap(owed, 0);
            close_gap(row_of(monitor, owed.of, CREDITED, inserts), 0);
        }
        remove_update(monitor, inserts, 0);
    }
}

static void withdraw(key_monitor *monitor, const key_call *call, size_t position) {
    bool inserts = call->op == OP_INSERT;
    for (size_t index = monitor->count; index-- > 0;) {
        bit_row owed = row_of(monitor, configuration_at(monitor, index), OWED, inserts);
        bit_row credited = row_of(monitor, owed.of, CREDITED, inserts);
        if (call->answer == ANSWER_TRUE)
            leave_with_flip(credited, position);
        else
            leave_without_flip(credited, position);
        if (call->answer == ANSWER_TRUE || call->answer == ANSWER_NULL)
            leave_with_flip(owed, position);
        else if (!leave_without_flip(owed, position))
            drop(monitor, index);
    }
    remove_update(monitor, inserts, position);
}

/* False if only its success explains an earlier answer. */
static bool end_update(key_monitor *monitor, const key_call *call) {
    bool inserts = call->op == OP_INSERT;
    size_t position = position_of(monitor, call);
    if (call->answer == ANSWER_PENDING) {
        monitor->updates[inserts].items[position].abandoned = true;
    } else if (call->answer == ANSWER_TRUE || call->answer == ANSWER_NULL) {
        take_last_chance(monitor, call, position);
        withdraw(monitor, call, position);
    } else {
        withdraw(monitor, call, position);
        if (!monitor->count)
            return false;
    }
    count_abandoned(monitor, inserts);
    if (call->answer == ANSWER_FALSE)
        observe(monitor, inserts, call->invoked);
    return true;
}

key_outcome key_monitor_return(key_monitor *monitor, const key_call *call) {
    size_t before = monitor->count;
    monitor->open -= call->op == OP_SEARCH || call->answer != ANSWER_PENDING;
    if (call->op != OP_SEARCH && !end_update(monitor, call))
        return KEY_WAS_NEEDED;
    if (call->op == OP_SEARCH && (call->answer == ANSWER_TRUE || call->answer == ANSWER_FALSE))
        observe(monitor, call->answer == ANSWER_TRUE, call->invoked);
    /* Comparing costs more than carrying a needless configuration until the next one is added. */
    if (monitor->count > (monitor->open ? before : 1))
        prune(monitor);
    return monitor->count ? KEY_EXPLAINED : KEY_NO_FLIP;
}

static void widen(key_monitor *monitor) {
    size_t count = monitor->count;
    size_t narrow = monitor->stride;
    monitor->stride += COLUMN_WORDS;
    ARRAY_RESERVE(&monitor->words, count * monitor->stride);
    for (size_t index = count; index-- > 0;) {
        uint64_t *moved = monitor->words.items + index * monitor->stride;
        memmove(moved, monitor->words.items + index * narrow, narrow * sizeof *moved);
        memset(moved + narrow, 0, COLUMN_WORDS * sizeof *moved);
    }
}

void key_monitor_note_invoke(key_monitor *monitor, uint64_t index) {
    if (index > monitor->last_invoke)
        monitor->last_invoke = index;
}

void key_monitor_invoke(key_monitor *monitor, op_kind op, uint64_t index) {
    monitor->open++;
    key_monitor_note_invoke(monitor, index);
    if (op == OP_SEARCH)
        return;
    ARRAY_PUSH(&monitor->updates[op == OP_INSERT], (open_update){.invoked = index});
    size_t room = (monitor->stride - HEAD_WORDS) / COLUMN_WORDS * WORD_BITS;
    if (monitor->updates[op == OP_INSERT].count > room)
        widen(monitor);
}

void key_monitor_start(key_monitor *monitor, const key_states *states) {
    monitor->stride = HEAD_WORDS + COLUMN_WORDS;
    monitor->count = 0;
    monitor->dropped_some = false;
    for (size_t present = 0; present < 2; present++) {
        if (!states->may_be[present])
            continue;
        ARRAY_RESERVE(&monitor->words, (monitor->count + 1) * monitor->stride);
        key_configuration *config = configuration_at(monitor, monitor->count++);
        memset(config, 0, monitor->stride * sizeof(uint64_t));
        config->present = present;
        config->flipped_after = states->flipped_after[present];
    }
}

/* With no update open, pruning has left at most one configuration for each state. */
key_states key_monitor_states(const key_monitor *monitor) {
    key_states states = {0};
    for (size_t index = monitor->count; index-- > 0;) {
        const key_configuration *config = configuration_at(monitor, index);
        states.may_be[config->present] = true;
        states.flipped_after[config->present] = config->flipped_after;
    }
    return states;
}

void key_monitor_free(key_monitor *monitor) {
    ARRAY_FREE(&monitor->updates[0]);
    ARRAY_FREE(&monitor->updates[1]);
    ARRAY_FREE(&monitor->words);
}

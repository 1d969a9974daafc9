#include "spec/set/sweep.h"

#include <string.h>

enum { WORD_BITS = 64, MAX_EXPLANATIONS = 256 };
#define NOWHERE SIZE_MAX

/* Every flip needs an update of its own that was open at the time (OWED), and every update that
 * returns true needs a flip of its own (CREDITED). If both matchings exist, so does one that
 * serves both ends (Mendelsohn and Dulmage), so they are kept apart. Each is a row of bits over
 * the open updates, in which a flip is booked to the youngest update that is free: any older one
 * can take it over. */
typedef enum { OWED, CREDITED, LEDGERS } ledger;

typedef struct {
    uint64_t present;
    uint64_t flipped_after; /* operations invoked before this have seen both states */
    int64_t spare[2];       /* abandoned updates, older than all in the rows, that owe no flip */
    uint64_t rows[][LEDGERS][2];
} explanation;

enum {
    HEAD_WORDS = sizeof(explanation) / sizeof(uint64_t),
    COLUMN_WORDS = LEDGERS * 2,
};

typedef struct {
    explanation *of;
    ledger book;
    bool inserts;
    size_t length;
} row;

static explanation *explanation_at(const key_sweep *sweep, size_t index) {
    return (explanation *)(sweep->words.items + index * sweep->stride);
}

static row row_of(const key_sweep *sweep, explanation *of, ledger book, bool inserts) {
    return (row){of, book, inserts, sweep->updates[inserts].count};
}

static uint64_t *word_at(row bits, size_t position) {
    return &bits.of->rows[position / WORD_BITS][bits.book][bits.inserts];
}

static uint64_t bit_at(size_t position) {
    return (uint64_t)1 << position % WORD_BITS;
}

static size_t first_booked_from(row bits, size_t position) {
    for (; position < bits.length; position = (position | (WORD_BITS - 1)) + 1) {
        uint64_t rest = *word_at(bits, position) >> position % WORD_BITS;
        if (rest)
            return position + (size_t)__builtin_ctzll(rest);
    }
    return NOWHERE;
}

/* Books a flip to the youngest free update before `end`, if there is one. */
static bool book_before(row bits, size_t end) {
    for (; end > 0; end = (end - 1) / WORD_BITS * WORD_BITS) {
        uint64_t vacant = ~*word_at(bits, end - 1) & ((bit_at(end - 1) << 1) - 1);
        if (vacant) {
            *word_at(bits, end - 1) |= bit_at((size_t)(WORD_BITS - 1 - __builtin_clzll(vacant)));
            return true;
        }
    }
    return bits.book == OWED && bits.of->spare[bits.inserts]-- > 0;
}

static void close_gap(row bits, size_t position) {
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
static void leave_with_flip(row bits, size_t position) {
    size_t booked = first_booked_from(bits, position);
    if (booked != NOWHERE)
        *word_at(bits, booked) &= ~bit_at(booked);
    close_gap(bits, position);
}

/* False if a flip was booked to it that no other update can take over. */
static bool leave_without_flip(row bits, size_t position) {
    bool handed_over =
        !(*word_at(bits, position) & bit_at(position)) || book_before(bits, position);
    close_gap(bits, position);
    return handed_over;
}

static bool flip(const key_sweep *sweep, explanation *story) {
    story->present = !story->present;
    story->flipped_after = sweep->last_invoke + 1;
    row credited = row_of(sweep, story, CREDITED, story->present);
    book_before(credited, credited.length);
    return book_before(row_of(sweep, story, OWED, story->present), credited.length);
}

static bool flip_to(const key_sweep *sweep, explanation *story, bool present) {
    return (story->present != present || flip(sweep, story)) && flip(sweep, story);
}

static bool has_seen(const explanation *story, bool present, uint64_t since) {
    return story->present == present || since < story->flipped_after;
}

static size_t add_copy(key_sweep *sweep, size_t index) {
    size_t copy = sweep->count++;
    ARRAY_RESERVE(&sweep->words, (copy + 1) * sweep->stride);
    memcpy(explanation_at(sweep, copy), explanation_at(sweep, index),
           sweep->stride * sizeof(uint64_t));
    return copy;
}

static void drop(key_sweep *sweep, size_t index) {
    memmove(explanation_at(sweep, index), explanation_at(sweep, --sweep->count),
            sweep->stride * sizeof(uint64_t));
}

/* Whether no stretch from the oldest update on has more booked in `few` than in `many`. */
static bool owes_no_more(row few, row many) {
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
static bool offers_no_less(row many, row few) {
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

static bool is_as_good(const key_sweep *sweep, explanation *one, explanation *other) {
    if (one->present != other->present || one->flipped_after < other->flipped_after)
        return false;
    for (int inserts = 0; inserts < 2; inserts++)
        if (!owes_no_more(row_of(sweep, one, OWED, inserts), row_of(sweep, other, OWED, inserts)) ||
            !offers_no_less(row_of(sweep, one, CREDITED, inserts),
                            row_of(sweep, other, CREDITED, inserts)))
            return false;
    return true;
}

static bool is_needless(const key_sweep *sweep, size_t index) {
    for (size_t other = sweep->count; other-- > 0;)
        if (other != index &&
            is_as_good(sweep, explanation_at(sweep, other), explanation_at(sweep, index)))
            return true;
    return false;
}

static void prune(key_sweep *sweep) {
    for (size_t index = sweep->count; index-- > 0;)
        if (is_needless(sweep, index))
            drop(sweep, index);
    if (sweep->count > MAX_EXPLANATIONS) {
        sweep->count = MAX_EXPLANATIONS;
        sweep->dropped_some = true;
    }
}

static void observe(key_sweep *sweep, bool present, uint64_t since) {
    for (size_t index = sweep->count; index-- > 0;) {
        explanation *story = explanation_at(sweep, index);
        if (!has_seen(story, present, since) && !flip(sweep, story))
            drop(sweep, index);
    }
}

static size_t position_of(const key_sweep *sweep, const key_call *call) {
    const open_update *updates = sweep->updates[call->op == OP_INSERT].items;
    size_t position = sweep->updates[call->op == OP_INSERT].count - 1;
    while (updates[position].invoked != call->invoked)
        position--;
    return position;
}

/* An update that took effect flips now if it must, and may if it has no flip to pay for. */
static void take_last_chance(key_sweep *sweep, const key_call *call, size_t position) {
    bool inserts = call->op == OP_INSERT;
    for (size_t index = sweep->count; index-- > 0;) {
        explanation *story = explanation_at(sweep, index);
        bool must =
            call->answer == ANSWER_TRUE
                ? first_booked_from(row_of(sweep, story, CREDITED, inserts), position) == NOWHERE
                : !has_seen(story, inserts, call->invoked);
        if (!must && first_booked_from(row_of(sweep, story, OWED, inserts), position) != NOWHERE)
            continue;
        size_t flipped = must ? index : add_copy(sweep, index);
        if (!flip_to(sweep, explanation_at(sweep, flipped), inserts))
            drop(sweep, flipped);
    }
}

static void remove_update(key_sweep *sweep, bool inserts, size_t position) {
    open_update *update = sweep->updates[inserts].items + position;
    memmove(update, update + 1, (--sweep->updates[inserts].count - position) * sizeof *update);
}

/* Once no older update can take over its flip, an abandoned one need only be counted. */
static void count_abandoned(key_sweep *sweep, bool inserts) {
    while (sweep->updates[inserts].count && sweep->updates[inserts].items[0].abandoned) {
        for (size_t index = sweep->count; index-- > 0;) {
            row owed = row_of(sweep, explanation_at(sweep, index), OWED, inserts);
            owed.of->spare[inserts] += !(*word_at(owed, 0) & 1);
            close_gap(owed, 0);
            close_gap(row_of(sweep, owed.of, CREDITED, inserts), 0);
        }
        remove_update(sweep, inserts, 0);
    }
}

static void withdraw(key_sweep *sweep, const key_call *call, size_t position) {
    bool inserts = call->op == OP_INSERT;
    for (size_t index = sweep->count; index-- > 0;) {
        row owed = row_of(sweep, explanation_at(sweep, index), OWED, inserts);
        row credited = row_of(sweep, owed.of, CREDITED, inserts);
        if (call->answer == ANSWER_TRUE)
            leave_with_flip(credited, position);
        else
            leave_without_flip(credited, position);
        if (call->answer == ANSWER_TRUE || call->answer == ANSWER_NULL)
            leave_with_flip(owed, position);
        else if (!leave_without_flip(owed, position))
            drop(sweep, index);
    }
    remove_update(sweep, inserts, position);
}

/* False if only its success explains an earlier answer. */
static bool end_update(key_sweep *sweep, const key_call *call) {
    bool inserts = call->op == OP_INSERT;
    size_t position = position_of(sweep, call);
    if (call->answer == ANSWER_PENDING) {
        sweep->updates[inserts].items[position].abandoned = true;
    } else if (call->answer == ANSWER_TRUE || call->answer == ANSWER_NULL) {
        take_last_chance(sweep, call, position);
        withdraw(sweep, call, position);
    } else {
        withdraw(sweep, call, position);
        if (!sweep->count)
            return false;
    }
    count_abandoned(sweep, inserts);
    if (call->answer == ANSWER_FALSE)
        observe(sweep, inserts, call->invoked);
    return true;
}

sweep_result sweep_return(key_sweep *sweep, const key_call *call) {
    size_t before = sweep->count;
    sweep->open -= call->op == OP_SEARCH || call->answer != ANSWER_PENDING;
    if (call->op != OP_SEARCH && !end_update(sweep, call))
        return SWEEP_WAS_NEEDED;
    if (call->op == OP_SEARCH && (call->answer == ANSWER_TRUE || call->answer == ANSWER_FALSE))
        observe(sweep, call->answer == ANSWER_TRUE, call->invoked);
    /* Comparing costs more than carrying a needless explanation until the next one is added. */
    if (sweep->count > (sweep->open ? before : 1))
        prune(sweep);
    return sweep->count ? SWEEP_EXPLAINED : SWEEP_NO_FLIP;
}

static void widen(key_sweep *sweep) {
    size_t count = sweep->count;
    size_t narrow = sweep->stride;
    sweep->stride += COLUMN_WORDS;
    ARRAY_RESERVE(&sweep->words, count * sweep->stride);
    for (size_t index = count; index-- > 0;) {
        uint64_t *moved = sweep->words.items + index * sweep->stride;
        memmove(moved, sweep->words.items + index * narrow, narrow * sizeof *moved);
        memset(moved + narrow, 0, COLUMN_WORDS * sizeof *moved);
    }
}

void sweep_note_invoke(key_sweep *sweep, uint64_t index) {
    if (index > sweep->last_invoke)
        sweep->last_invoke = index;
}

void sweep_invoke(key_sweep *sweep, op_kind op, uint64_t index) {
    sweep->open++;
    sweep_note_invoke(sweep, index);
    if (op == OP_SEARCH)
        return;
    ARRAY_PUSH(&sweep->updates[op == OP_INSERT], (open_update){.invoked = index});
    size_t room = (sweep->stride - HEAD_WORDS) / COLUMN_WORDS * WORD_BITS;
    if (sweep->updates[op == OP_INSERT].count > room)
        widen(sweep);
}

void sweep_start(key_sweep *sweep, const key_states *states) {
    sweep->stride = HEAD_WORDS + COLUMN_WORDS;
    sweep->count = 0;
    sweep->dropped_some = false;
    for (size_t present = 0; present < 2; present++) {
        if (!states->may_be[present])
            continue;
        ARRAY_RESERVE(&sweep->words, (sweep->count + 1) * sweep->stride);
        explanation *story = explanation_at(sweep, sweep->count++);
        memset(story, 0, sweep->stride * sizeof(uint64_t));
        story->present = present;
        story->flipped_after = states->flipped_after[present];
    }
}

/* With no update open, pruning has left at most one explanation for each state. */
key_states sweep_states(const key_sweep *sweep) {
    key_states states = {0};
    for (size_t index = sweep->count; index-- > 0;) {
        const explanation *story = explanation_at(sweep, index);
        states.may_be[story->present] = true;
        states.flipped_after[story->present] = story->flipped_after;
    }
    return states;
}

void sweep_free(key_sweep *sweep) {
    ARRAY_FREE(&sweep->updates[0]);
    ARRAY_FREE(&sweep->updates[1]);
    ARRAY_FREE(&sweep->words);
}

#include "explore/scenario/outcome_list.h"

#include <pthread.h>

static int compare_results(cset_result one, cset_result other) {
    int rank = one.kind == CSET_RESULT_EMPTY ? -1 : (int)one.kind;
    int other_rank = other.kind == CSET_RESULT_EMPTY ? -1 : (int)other.kind;
    return rank != other_rank ? rank - other_rank
                              : (one.number > other.number) - (one.number < other.number);
}

static int compare_rows(const void *left, const void *right) {
    const result_row *one = left, *other = right;
    int order = 0;
    for (size_t i = 0; !order && i < one->count; i++)
        order = compare_results(one->items[i], other->items[i]);
    return order;
}

void outcome_list_sort(outcome_list *self) {
    ARRAY_SORT(&self->rows, compare_rows);
    size_t kept = 0;
    ARRAY_EACH(row, &self->rows) {
        if (kept && !compare_rows(row, &self->rows.items[kept - 1]))
            ARRAY_FREE(row);
        else
            self->rows.items[kept++] = *row;
    }
    self->rows.count = kept;
}

/* Many final states share an outcome, so repeats go before the list grows. */
void outcome_list_add(outcome_list *self, result_row row) {
    static pthread_mutex_t adding = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&adding);
    if (self->rows.count == self->rows.capacity) {
        outcome_list_sort(self);
        ARRAY_RESERVE(&self->rows, 2 * self->rows.count);
    }
    ARRAY_PUSH(&self->rows, row);
    pthread_mutex_unlock(&adding);
}

bool outcome_list_has(const outcome_list *self, const result_row *row) {
    return self->rows.count &&
           bsearch(row, self->rows.items, self->rows.count, sizeof *row, compare_rows);
}

void outcome_list_free(outcome_list *self) {
    ARRAY_EACH(row, &self->rows)
        ARRAY_FREE(row);
    ARRAY_FREE(&self->rows);
}

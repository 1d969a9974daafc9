/* Addresses that come back. Freed nodes form a stack through their `key`, from the root's. Notes
 * hold what each thread last saw in a field, to know a cas that falls for ABA. */
#include <string.h>

#include "explore/state/state_parts.h"

/* A note's value is the node seen; its tag says that it, or the field's node, was made anew since.
 */
enum { NOTE_SEEN = 63, REBORN = 1 };

void pool_node(search_state *self, uint32_t node) {
    flat_node *root = change_node(self, 1);
    node_in(self, node)->key = is_address(root->key) ? root->key : 0;
    root->key = address_of(node);
}

static void make_anew(search_state *self, uint32_t number) {
    flat_node *node = change_node(self, number);
    memset(node->words, 0, node->word_count * sizeof(cset_word));
    node->marks = 0;
    ARRAY_EACH(seen, &self->notes)
        if (seen->key.kind == NOTE_SEEN && seen->value &&
            (seen->value == address_of(number) || seen->key.node == number)) {
            seen->value |= REBORN;
            change_note(self, seen->key);
        }
}

uint32_t reuse_node(search_state *self, const cset_layout *layout, uint64_t word_count) {
    for (uint32_t above = 1; is_address(node_in(self, above)->key);) {
        uint32_t number = node_at(node_in(self, above)->key);
        const flat_node *node = node_in(self, number);
        if (self->context->types.types[node->type]->layout == layout &&
            node->word_count == word_count) {
            change_node(self, above)->key = node->key;
            make_anew(self, number);
            return number;
        }
        above = number;
    }
    return 0;
}

bool note_seen(const state_request *job, cset_word value, bool swaps) {
    note_key key = {(uint8_t)(job->thread - job->in->threads + 1), NOTE_SEEN, (uint16_t)job->node,
                    job->word};
    if (swaps && is_address(job->before) &&
        state_note(job->in, key) == (address_of(node_at(job->before)) | REBORN))
        return false;
    state_set_note(job->in, key, is_address(value) ? address_of(node_at(value)) : 0);
    return true;
}

void forget_seen(search_state *self, const state_thread *thread) {
    state_forget(self, (uint32_t)(thread - self->threads + 1), (uint64_t)1 << NOTE_SEEN);
}

/* Keeping states few although operations never run out. Packing replaces what seems not to matter
 * with a word that says why it is gone. Until such a word is read, every move is exact. */
#include "explore/state/state_parts.h"

void forget_unread(search_state *self, uint32_t number, field_place place) {
    flat_node *node = change_node(self, number);
    node_type *type = self->context->types.types[node->type];
    for (uint32_t word = 0; node->flags & NODE_PUBLISHED && word < node->word_count; word++)
        if (!type_of_word(type, word)->is_read[place] && !is_forgotten(node->words[word]))
            node->words[word] = FORGOTTEN + place;
}

bool recall(state_request *job) {
    if (job->at->action == CSET_DO_WRITE || job->at->action == CSET_DO_INIT)
        return true;
    search_context *context = job->in->context;
    if (job->before == BEYOND_HORIZON) {
        context->met_horizon = true;
    } else {
        job->type->is_read[job->before - FORGOTTEN] = true;
        context->forgot_too_much = true;
    }
    job->in->trouble = "";
    return false;
}

void remember_nothing(search_context *context) {
    for (unsigned number = 0; number < context->types.count; number++) {
        node_type *type = context->types.types[number];
        for (word_type *word = type->words; word <= type->words + type->fixed_words; word++)
            word->is_read[IN_LINKED_NODE] = word->is_read[IN_LOOSE_NODE] = false;
    }
}

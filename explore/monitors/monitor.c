#include "explore/monitors/monitor.h"

#include "explore/monitors/parts.h"

static void *open_scratch(const setup *start) {
    trace_header header = setup_header(start);
    sp_scratch *scratch = allocate(1, sizeof *scratch);
    problem unwanted;
    scratch->baseline = baseline_for(header.structure);
    bool usable = scratch->baseline && shape_read(&header, &scratch->cache.form, &unwanted);
    trace_header_free(&header);
    if (!usable)
        free(scratch);
    return usable ? scratch : NULL;
}

static void close_scratch(void *opened) {
    sp_scratch *scratch = opened;
    snapshot_cache_free(&scratch->cache);
    ARRAY_FREE(&scratch->nodes);
    ARRAY_FREE(&scratch->active);
    ARRAY_FREE(&scratch->notes);
    free(scratch);
}

static void take_invoke(sp_step *step) {
    /* What the shape lacks must be known before the first case is counted. */
    if (!step->scratch->cache.built.count)
        view_now(step);
    operation_state mine = {0};
    mine.running = true;
    mine.kind = step->what->op;
    if (mine.kind != OP_SEARCH)
        solo_invoke(step, &mine);
    set_operation_state(step, step->thread, mine);
    if (mine.kind != OP_SEARCH)
        rivals_invoke(step);
}

static void take_return(sp_step *step, operation_state mine) {
    if (mine.solo && mine.phase != UNMARKED && step->what->value.kind == VALUE_BOOLEAN)
        solo_return(step, mine, step->what->value.number);
    if (mine.kind != OP_SEARCH)
        rivals_return(step);
    state_forget(step->now, step->thread, NOTE_BIT(NOTE_RIVAL + 1) - 1);
}

static void begin_parse(sp_step *step, operation_state mine) {
    mine.phase = PARSING;
    mine.has_rival = mine.has_neighbour = false;
    set_operation_state(step, step->thread, mine);
    rivals_begin_parse(step);
}

static void end_parse(sp_step *step, operation_state mine) {
    mine.phase = AFTER_PARSE;
    mine.is_case = mine.level = 0;
    set_operation_state(step, step->thread, mine);
    visits_end_traversal(step, step->thread);
}

static void begin_modify(sp_step *step, operation_state mine) {
    mine.phase = MODIFYING;
    mine.stored |= mine.solo && wants(step, PROPERTY_BIT(SP6));
    set_operation_state(step, step->thread, mine);
    if (mine.kind != OP_OTHER)
        count(step, SP8);
    if (mine.kind == OP_DELETE)
        count(step, SP10);
}

static void end_modify(sp_step *step, operation_state mine) {
    trace_value result = step->what->value;
    bool may_revive = mine.kind == OP_INSERT && !mine.made_node;
    mine.phase = AFTER_MODIFY;
    mine.locks = mine.writes = mine.cleaned = mine.made_node = 0;
    set_operation_state(step, step->thread, mine);
    if (may_revive && result.kind == VALUE_BOOLEAN && result.number && any_deleted_linked(step))
        deletion_take_insert(step, task_of(step, step->thread, mine).key);
    if (mine.kind != OP_OTHER)
        rivals_end_modify(step, result.kind == VALUE_RESTART);
}

static void judge_traversal_step(sp_step *step, operation_state *mine) {
    event_kind kind = step->what->kind;
    bool searches = mine->kind == OP_SEARCH;
    if (!mine->is_case)
        step->seen->cases |= PROPERTY_RANGE(SP2, SP4) | PROPERTY_BIT(searches ? SP1 : SP5);
    mine->is_case = true;
    if (event_is_store(step->what))
        violate_if(step, searches ? SP1 : SP5, searches || !step->cleans_up);
    violate_if(step, SP2, kind == EV_LOCK || kind == EV_WAIT);
    violate_if(step, SP4, kind == EV_ALLOC);
}

static void judge_modify_step(sp_step *step, operation_state *mine) {
    violate_if(step, SP10, step->what->kind == EV_ALLOC && mine->kind == OP_DELETE);
    mine->made_node |= step->what->kind == EV_ALLOC && step->what->key.kind != VALUE_ABSENT;
    if (!event_is_store(step->what) || !wants(step, PROPERTY_BIT(SP8)))
        return;
    modify_counts counts = {mine->locks, mine->writes, mine->cleaned, false};
    count_store(&counts, step->what, step->cleans_up);
    mine->locks = at_most(counts.locks);
    mine->writes = at_most(counts.writes);
    mine->cleaned = counts.cleaned;
    subject task = task_of(step, step->thread, *mine);
    uint32_t budget = step->scratch->baseline->budget(&step->scratch->cache.form, &task);
    violate_if(step, SP8, counts.locks > budget || counts.writes > budget);
}

static void take_counted(sp_step *step, operation_state *mine) {
    bool traversing = mine->kind == OP_SEARCH || mine->phase == PARSING;
    if (event_is_store(step->what) && !event_is_locking(step->what))
        deletion_take_store(step, *mine);
    if (mine->kind == OP_OTHER)
        return;
    if (event_is_access(step->what))
        visits_take_access(step, mine, traversing);
    if (traversing)
        judge_traversal_step(step, mine);
    else if (mine->phase == MODIFYING)
        judge_modify_step(step, mine);
    if (mine->solo && event_is_store(step->what))
        solo_take_store(step, mine);
}

static void learn_height(sp_step *step, operation_state *mine, bool is_own) {
    state_node node = state_node_at(step->now, step->node);
    subject task = task_of(step, step->thread, *mine);
    if (mine->kind == OP_SEARCH || !shows_size(&task, node.key, is_own))
        return;
    uint32_t height = image_node_at(view_now(step).memory, step->node)->height;
    mine->size = at_most(height > mine->size ? height : mine->size);
}

static void take_in_operation(sp_step *step, operation_state mine) {
    operation_state before = mine;
    if (step->what->kind == EV_ALLOC)
        state_set_note(step->now, own_note(step, NOTE_OWN, step->node), 1);
    bool is_own = step->node && state_note(step->now, own_note(step, NOTE_OWN, step->node));
    if (step->node && step->scratch->baseline == &skiplist_baseline)
        learn_height(step, &mine, is_own);
    if (!step->what->reclaim && !(is_own && event_is_access(step->what)))
        take_counted(step, &mine);
    if (mine.word != before.word)
        set_operation_state(step, step->thread, mine);
}

/* A scheme may hand a freed node out again; to the rules it is a new one. */
static void forget_node(sp_step *step) {
    state_set_marks(step->now, step->node, 0);
    gather_notes(step, NOTE_BIT(NOTE_RIVAL) - 1);
    ARRAY_EACH(each, &step->scratch->notes)
        if (each->key.node == step->node)
            state_set_note(step->now, each->key, 0);
}

static void take_memory_event(sp_step *step) {
    state_node node = step->node ? state_node_at(step->now, step->node) : (state_node){0};
    if (step->what->kind == EV_ALLOC)
        forget_node(step);
    if (event_is_access(step->what))
        step->field = snapshot_meaning(&step->scratch->cache, node.layout, step->seen->word);
    if (event_writes(step->what) && node.published) {
        rivals_follow(step);
        deletion_follow(step);
    }
    operation_state mine = operation_state_of(step, step->thread);
    if (mine.running)
        take_in_operation(step, mine);
    if (event_is_store(step->what))
        visits_take_write(step);
}

static void take_mark(sp_step *step) {
    static void (*const takers[])(sp_step *, operation_state) = {[EV_BEGIN_PARSE] = begin_parse,
                                                                 [EV_END_PARSE] = end_parse,
                                                                 [EV_BEGIN_MODIFY] = begin_modify,
                                                                 [EV_END_MODIFY] = end_modify};
    operation_state mine = operation_state_of(step, step->thread);
    if (mine.running && mine.kind != OP_SEARCH)
        takers[step->what->kind](step, mine);
}

static void take(void *scratch, search_state *now, observation *seen) {
    const event *what = &seen->what;
    sp_step step = {.scratch = scratch,
                    .now = now,
                    .seen = seen,
                    .what = what,
                    .thread = (uint8_t)what->thread,
                    .node = event_names_node(what) ? (uint16_t)what->node : 0};
    if (what->kind == EV_INVOKE)
        take_invoke(&step);
    else if (what->kind == EV_RETURN)
        take_return(&step, operation_state_of(&step, step.thread));
    else if (what->kind <= EV_END_MODIFY)
        take_mark(&step);
    else if (what->kind <= EV_WAIT)
        take_memory_event(&step);
    seen->cases &= ~step.scratch->unjudged;
    seen->violated &= ~step.scratch->unjudged;
}

const monitor sp_monitor = {SP_PROPERTIES, open_scratch, take, close_scratch};

#include "explore/monitors/sp/monitor.h"

#include "engine/replay/scheduler.h"
#include "explore/monitors/sp/deletion.h"
#include "explore/monitors/sp/restart.h"
#include "explore/monitors/sp/solo.h"
#include "explore/monitors/sp/traversal.h"
#include "sp_audit/audit.h"

static void *open_scratch(const setup *start) {
    trace_header header = setup_header(start);
    sp_scratch *scratch = allocate(1, sizeof *scratch);
    problem unwanted;
    scratch->baseline = baseline_for(header.structure);
    scratch->phases = header.phases;
    bool usable = scratch->baseline && shape_read(&header, &scratch->cache.form, &unwanted);
    trace_header_free(&header);
    if (!usable)
        free(scratch);
    return usable ? scratch : NULL;
}

static void *open_markless(const setup *start) {
    setup markless = *start;
    markless.phases = PHASES_INFERRED;
    return open_scratch(&markless);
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
        view_now(&(sp_step){.scratch = step->scratch, .now = step->now});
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

/* The only place where a phase changes. `result` is that of a modify phase which ends.
 * What belongs to a phase is zeroed at its end, so that states do not differ in it. */
static void enter_phase(sp_step *step, operation_phase phase, trace_value result,
                        bool keeps_rivals) {
    operation_state mine = operation_state_of(step, step->thread);
    if (!mine.running || mine.kind == OP_SEARCH)
        return;
    bool may_revive = mine.kind == OP_INSERT && !mine.made_node;
    mine.phase = phase;
    if (phase == AFTER_PARSE)
        mine.is_case = mine.level = mine.owes_looks = 0;
    else if (phase == MODIFYING)
        mine.stored |= mine.solo && wants(step, PROPERTY_BIT(SP6));
    else if (phase == AFTER_MODIFY)
        mine.locks = mine.writes = mine.cleaned = mine.made_node = 0;
    set_operation_state(step, step->thread, mine);

    if (phase == PARSING) {
        rivals_begin_parse(step, keeps_rivals);
    } else if (phase == AFTER_PARSE) {
        traversal_end(step);
    } else if (phase == MODIFYING) {
        step->seen->cases |= modify_cases(mine.kind);
    } else if (mine.kind != OP_OTHER) {
        if (may_revive && result.kind == VALUE_BOOLEAN && result.number && any_deleted_linked(step))
            deletion_take_insert(step, operation_at(step, step->thread, mine).key);
        rivals_end_modify(step, result.kind == VALUE_RESTART);
    }
}

static void enter_next_phase(sp_step *step, trace_value result, bool keeps_rivals) {
    enter_phase(step, next_phase(operation_state_of(step, step->thread).phase), result,
                keeps_rivals);
}

static inline phase_inference inference_of(const sp_step *step) {
    return (phase_inference){(uint32_t)state_note(step->now, own_note(step, NOTE_INFERENCE, 0))};
}

/* From an update's first mark on, its marks hold. What it was inferred to do before is over. */
static void take_mark(sp_step *step) {
    if (step->scratch->phases == PHASES_INFERRED)
        return;
    if (inference_of(step).begun) {
        operation_state mine = operation_state_of(step, step->thread);
        mine.is_case = mine.level = mine.owes_looks = 0;
        mine.locks = mine.writes = mine.cleaned = mine.made_node = 0;
        set_operation_state(step, step->thread, mine);
        state_set_note(step->now, own_note(step, NOTE_INFERENCE, 0), 0);
        traversal_end(step);
    }
    enter_phase(step, phase_begun_by(step->what), step->what->value, false);
}

static inline bool is_own(const sp_step *step, int64_t node) {
    return node && state_note(step->now, own_note(step, NOTE_OWN, (uint32_t)node));
}

/* Tells whether the phase has changed. */
static bool follow_inference(sp_step *step, operation_state mine) {
    const event *next = step->what;
    if (mine.kind == OP_SEARCH || next->reclaim || step->scratch->phases < PHASES_INFERRED)
        return false;
    phase_inference inference = inference_of(step);
    if (!is_inferred(step->scratch->phases, inference, mine.phase) ||
        (event_is_access(next) && is_own(step, step->node)))
        return false;
    inference_facts facts = {.baseline = step->scratch->baseline,
                             .op = operation_at(step, step->thread, mine),
                             .phase = mine.phase,
                             .access.what = next,
                             .unlinked_deleted = step->cleans_up,
                             .stores_own = next->value.kind == VALUE_REFERENCE &&
                                           is_own(step, next->value.number)};
    if (inference_reads_memory(next)) {
        facts.now = view_now(step);
        facts.access = store_now(step);
    }
    phase_change change = infer_phase(&inference, &facts);
    state_set_note(step->now, own_note(step, NOTE_INFERENCE, 0), inference.word);
    for (unsigned i = 0; i < change.steps; i++)
        enter_next_phase(step, (trace_value){.kind = VALUE_RESTART}, change.keeps_rivals);
    return change.steps;
}

/* SP8 and SP10. */
static void take_in_modify(sp_step *step, operation_state *mine) {
    violate_if(step, SP10, violates_sp10(mine->kind, step->what));
    mine->made_node |= allocates_key(step->what);
    if (!event_is_store(step->what) || !wants(step, PROPERTY_BIT(SP8)))
        return;
    sp_operation op = operation_at(step, step->thread, *mine);
    uint32_t budget = step->scratch->baseline->budget(&step->scratch->cache.form, &op);
    store_counts counts = {mine->locks, mine->writes, mine->cleaned};
    violate_if(step, SP8, count_store(&counts, step->what, step->cleans_up, budget));
    mine->locks = saturate(counts.locks);
    mine->writes = saturate(counts.writes);
    mine->cleaned = counts.cleaned;
}

static void take_counted(sp_step *step, operation_state *mine) {
    if (event_is_store(step->what) && !event_is_locking(step->what))
        deletion_take_store(step, *mine);
    if (mine->kind == OP_OTHER)
        return;
    traversal_take(step, mine);
    if (mine->phase == MODIFYING)
        take_in_modify(step, mine);
    if (mine->solo && event_is_store(step->what))
        solo_take_store(step, mine);
}

/* A FIXED height is read without a view of the structure, so that the event may commute. */
static uint32_t height_of(sp_step *step, state_node node) {
    const word_facts *facts = snapshot_words(&step->scratch->cache, &node);
    for (uint32_t word = 0; word < node.word_count; word++)
        if (facts[word].meaning.role == ROLE_HEIGHT && facts[word].field->type & CSET_FIELD_FIXED &&
            node.words[word] > 0 && node.words[word] <= CSET_MAX_HEIGHT)
            return (uint32_t)node.words[word];
    return image_node_at(view_now(step).memory, step->node)->height;
}

static void learn_height(sp_step *step, operation_state *mine, bool at_own) {
    state_node node = state_node_at(step->now, step->node);
    sp_operation op = operation_at(step, step->thread, *mine);
    if (mine->kind == OP_SEARCH || !shows_size(&op, node.key, at_own))
        return;
    uint32_t height = height_of(step, node);
    mine->size = saturate(height > mine->size ? height : mine->size);
}

static void take_in_operation(sp_step *step, operation_state mine) {
    operation_state before = mine;
    if (step->what->kind == EV_ALLOC)
        state_set_note(step->now, own_note(step, NOTE_OWN, step->node), 1);
    bool at_own = is_own(step, step->node);
    if (step->node && structure_of(step)->has_levels && wants(step, NEED_REGIONS))
        learn_height(step, &mine, at_own);
    if (!step->what->reclaim && !(at_own && event_is_access(step->what)))
        take_counted(step, &mine);
    if (mine.word != before.word)
        set_operation_state(step, step->thread, mine);
}

/* A scheme may hand a freed node out again; to the rules it is a new one. */
static void forget_node(sp_step *step) {
    set_marks(step, step->node, 0);
    for (uint32_t keeper = 0; keeper <= state_thread_count(step->now); keeper++) {
        const note_store *notes = state_notes(step->now, keeper);
        for (size_t i = notes->count; i-- > 0;)
            if (notes->items[i].key.node == step->node && notes->items[i].key.kind < NOTE_RIVAL)
                state_set_note(step->now, notes->items[i].key, 0);
    }
}

static inline void find_field(sp_step *step, const state_node *node) {
    const word_facts *facts = &snapshot_words(&step->scratch->cache, node)[step->seen->word];
    step->field = facts->meaning;
    step->declared = facts->field;
}

static void take_memory_event(sp_step *step, operation_state mine) {
    if (step->what->kind == EV_ALLOC)
        forget_node(step);
    if (event_writes(step->what) && step->is_published && may_reshape(step)) {
        rivals_follow(step);
        deletion_follow(step);
        mine = operation_state_of(step, step->thread);
    }
    if (mine.running && follow_inference(step, mine))
        mine = operation_state_of(step, step->thread);
    if (mine.running)
        take_in_operation(step, mine);
    if (event_is_store(step->what))
        traversal_take_store(step);
}

/* As far as the event itself tells, before it is taken. */
static bool may_commute(const sp_step *step) {
    const event *what = step->what;
    if (what->kind == EV_INVOKE)
        return what->op == OP_SEARCH;
    bool only_looks = what->kind == EV_READ || (what->kind == EV_CAS && !what->ok &&
                                                !step->scratch->baseline->helps_to_unlink);
    /* A CAS could be deferred too, but others nearly always read its word. */
    bool sets_flag = what->kind == EV_WRITE && !may_reshape(step);
    return only_looks || sets_flag || what->kind == EV_END_PARSE || what->kind == EV_BEGIN_MODIFY ||
           event_is_locking(what) || what->kind == EV_WAIT || (step->node && !step->is_published);
}

/* Of an operation's state, other threads look only at its size, and at whether it has a phase,
 * and at nothing of a search's. These events change nothing that others look at. Unless they view
 * the structure, they depend on nothing that others change, but for the word that they touch. */
static bool commutes(const sp_step *step, operation_state before) {
    operation_state after = operation_state_of(step, step->thread);
    event_kind kind = step->what->kind;
    if (step->built || step->sees_others || after.size != before.size ||
        (step->field.role == ROLE_BUCKET && kind != EV_READ))
        return false;
    if (kind == EV_END_PARSE || kind == EV_BEGIN_MODIFY)
        return before.phase != UNMARKED;
    return kind == EV_INVOKE || after.phase == before.phase;
}

static void take(void *scratch, search_state *now, observation *seen) {
    const event *what = seen->what;
    sp_step step = {.scratch = scratch,
                    .now = now,
                    .seen = seen,
                    .what = what,
                    .thread = (uint8_t)what->thread,
                    .node = event_names_node(what) ? (uint16_t)what->node : 0};
    state_node node = step.node ? state_node_at(now, step.node) : (state_node){0};
    step.is_published = node.published;
    if (event_is_access(what))
        find_field(&step, &node);
    seen->commutes = may_commute(&step);
    if (seen->is_trial && !seen->commutes)
        return;
    operation_state before = operation_state_of(&step, step.thread);
    if (what->kind == EV_RETURN && inference_of(&step).begun)
        enter_next_phase(&step, what->value, false);
    if (what->kind == EV_INVOKE)
        take_invoke(&step);
    else if (what->kind == EV_RETURN)
        take_return(&step, operation_state_of(&step, step.thread));
    else if (is_phase_mark(what))
        take_mark(&step);
    else if (may_be_counted(what))
        take_memory_event(&step, before);
    seen->commutes = seen->commutes && commutes(&step, before);
    seen->cases &= ~step.scratch->unjudged;
    seen->violated &= ~step.scratch->unjudged;
}

/* Whether take_in_operation would leave the update's size as it is. */
static bool keeps_size(sp_step *step, const state_node *node, operation_state mine, bool at_own) {
    if (!structure_of(step)->has_levels || mine.kind == OP_SEARCH || !wants(step, NEED_REGIONS))
        return true;
    sp_operation op = operation_at(step, step->thread, mine);
    return !shows_size(&op, node->key, at_own);
}

/* It takes a read that can change no phase, and an access to a node that the operation has made and
 * not yet published. Both commute. The rules ask only the kind of the one, and nothing of the
 * other. */
static bool take_outline(void *scratch, search_state *now, access_outline access,
                         observation *seen) {
    static const event read = {.kind = EV_READ};
    state_node node = state_node_at(now, access.node);
    if (access.reclaim || (node.published && access.kind != EV_READ))
        return false;
    sp_step step = {
        scratch, now, seen, &read, access.thread, access.node, .is_published = node.published};
    operation_state mine = operation_state_of(&step, step.thread), before = mine;
    bool at_own = is_own(&step, step.node);
    find_field(&step, &node);
    if (!mine.running || !keeps_size(&step, &node, mine, at_own) ||
        (access.kind != EV_READ && (!at_own || step.field.role == ROLE_BUCKET)) ||
        (!at_own && mine.kind != OP_SEARCH &&
         is_inferred(step.scratch->phases, inference_of(&step), mine.phase)))
        return false;
    if (!at_own && mine.kind != OP_OTHER)
        traversal_take(&step, &mine);
    if (mine.word != before.word)
        set_operation_state(&step, step.thread, mine);
    seen->commutes = true;
    seen->cases &= ~step.scratch->unjudged;
    seen->violated &= ~step.scratch->unjudged;
    return true;
}

const monitor sp_monitor = {SP_PROPERTIES, open_scratch,        take,     take_outline,
                            close_scratch, OVERESTIMATED_RULES, OWN_NOTES};
const monitor markless_sp_monitor = {SP_PROPERTIES, open_markless,       take,     take_outline,
                                     close_scratch, OVERESTIMATED_RULES, OWN_NOTES};

/* Each update succeeds once and fails once. */
bool sp_monitor_infers(const setup *start) {
    static const op_kind updates[] = {OP_INSERT, OP_INSERT, OP_DELETE, OP_DELETE};
    setup empty = {.algorithm = start->algorithm, .phases = start->phases};
    problem unwanted;
    recording *run = start->algorithm->set_operations ? recording_new(&empty, &unwanted) : NULL;
    if (!run)
        return false;
    for (size_t i = 0; i < COUNT_OF(updates); i++)
        if (run_alone(run, (operation){&start->algorithm->set_operations[updates[i]], 1}).status !=
            RUN_DONE)
            break;
    trace_header header = setup_header(&empty);
    algorithm_report audited = {0};
    audit_events(&header, recording_events(run), "", SP_PROPERTIES, &audited, &unwanted);
    bool infers = audited.inferred_phases;
    algorithm_report_free(&audited);
    trace_header_free(&header);
    recording_free(run);
    return infers;
}

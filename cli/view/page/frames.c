#include "cli/view/page/frames.h"

#include <inttypes.h>
#include <string.h>

#include "cli/view/page/focus.h"
#include "cli/view/page/unseen.h"
#include "report/excerpt_json.h"
#include "sp_audit/image/wording.h"
#include "traces/legend.h"

enum { SHORT_RUN = 1000, BEFORE = 200, AFTER = 40, BESIDE_EXCERPT = 3 };
enum { MAX_NODES = 48, MAX_RUNNING = 64, MAX_ELEMENTS = 8 };

typedef struct {
    uint64_t first, last;
} event_range;

struct frame_builder {
    listings *sources;
    ARRAY(event_range) wanted;
    uint64_t last_wanted;
    ARRAY(witness_focus) witnesses;

    scene now;
    history_legend legend;
    unseen_stores unseen;
    uint64_t skipped; /* events since the latest frame */
    bool past_set_up, is_long;
    event_list held; /* until it is known whether the run is short */
    cJSON *frames;
    cJSON *parts;    /* nodes and operations, each state once; frames give their places */
    map part_places; /* by a hash of the text, counted from 1 */
};

frame_builder *frames_new(listings *sources) {
    frame_builder *self = allocate(1, sizeof *self);
    self->sources = sources;
    return self;
}

static void keep(frame_builder *self, uint64_t index, uint64_t before, uint64_t after) {
    ARRAY_PUSH(&self->wanted, (event_range){index > before ? index - before : 0, index + after});
    if (index + after > self->last_wanted)
        self->last_wanted = index + after;
}

void frames_keep_around(frame_builder *self, property_id broken, const witness *shown) {
    ARRAY_PUSH(&self->witnesses, witness_focus_new(broken, shown));
    keep(self, shown->event, BEFORE, AFTER);
    ARRAY_EACH(line, &shown->nearby)
        keep(self, line->index, BESIDE_EXCERPT, BESIDE_EXCERPT);
}

static bool is_wanted(const frame_builder *self, uint64_t index) {
    ARRAY_EACH(each, &self->wanted)
        if (each->first <= index && index <= each->last)
            return true;
    return !self->is_long;
}

static void add_number(cJSON *array, double number) {
    cJSON_AddItemToArray(array, cJSON_CreateNumber(number));
}

/* Takes the part. */
static double place_of_part(frame_builder *self, cJSON *part) {
    text words = {0};
    text_add_json(&words, part);
    map_entry *entry = map_put(&self->part_places, hash_bytes(words.bytes, words.length));
    text_free(&words);
    if (entry->number) {
        cJSON_Delete(part);
    } else {
        cJSON_AddItemToArray(self->parts, part);
        entry->number = self->part_places.count;
    }
    return (double)(entry->number - 1);
}

/* Words. A Jepsen history has its own names for threads, keys and events. */

static symbol name_of_thread(bool is_from_jepsen, uint32_t thread) {
    return is_from_jepsen && thread ? intern_format("process %" PRIu32, thread - 1)
                                    : intern(thread_name(thread).letters);
}

static void word_call(text *to, const history_legend *legend, const event *invoke) {
    bool has_key = invoke->key.kind != VALUE_ABSENT && !is_read_all(invoke);
    if (!legend->is_from_jepsen) {
        word_operation(to, invoke->op_name, invoke->key);
        return;
    }
    text_add(to, "%s%s", invoke->op_name, has_key ? " " : "");
    if (has_key)
        legend_word_key(to, legend, invoke->key.number);
    size_t set = legend_set_of(legend, invoke);
    if (set < legend->sets.count)
        text_add(to, " in set %s", legend->sets.items[set]);
}

static void word_jepsen_result(text *to, const history_legend *legend, const event *end) {
    if (end->value.kind == VALUE_KEYS) {
        text_add_string(to, "{");
        for (size_t i = 0; i < end->key_count && i < MAX_ELEMENTS; i++) {
            text_add_string(to, i ? ", " : "");
            legend_word_key(to, legend, end->keys[i]);
        }
        text_add_string(to, end->key_count > MAX_ELEMENTS ? ", …}" : "}");
    } else if (end->value.kind == VALUE_INTEGER) {
        legend_word_key(to, legend, end->value.number);
    } else if (end->value.kind == VALUE_NULL) {
        text_add_string(to, "ok");
    } else {
        word_plain_value(to, end->value);
    }
}

static void word_step(text *to, const frame_builder *self, const event *step) {
    if (!self->legend.is_from_jepsen) {
        word_event(to, &self->now.memory, step);
        return;
    }
    text_add(to, "%s ", event_kind_name(step->kind));
    if (step->kind == EV_INVOKE)
        word_call(to, &self->legend, step);
    else
        word_jepsen_result(to, &self->legend, step);
}

/* The members of a frame. */

static void add_picture(frame_builder *self, cJSON *frame, const picture_focus *focus) {
    picture drawn = picture_take_around(&self->now, MAX_NODES, focus);
    cJSON *array = cJSON_AddArrayToObject(frame, "nodes");
    ARRAY_EACH(node, &drawn.nodes) {
        add_number(array, place_of_part(self, picture_box_json(&drawn, node)));
        add_number(array, (double)node->column);
        add_number(array, (double)node->row);
    }
    if (drawn.left_out)
        json_add_count(frame, "left_out", drawn.left_out);
    if (focus->nodes.count)
        cJSON_AddNumberToObject(
            frame, "focus", (double)image_node_at(&self->now.memory, focus->nodes.items[0])->id);
    picture_free(&drawn);
}

/* What the field holds, for a box that would not say so: "marked false". */
static void add_field_value(const scene *now, cJSON *frame, const image_field *field) {
    if (!field || role_of_field(now, field->name) == FIELD_KEY ||
        (!field->is_lock && field->value.kind == VALUE_ABSENT))
        return;
    bool is_link = field->value.kind == VALUE_REFERENCE || field->value.kind == VALUE_NULL;
    text words = {0};
    text_add(&words, "%s %s", field->name, is_link && !field->is_lock ? "→ " : "");
    if (field->is_lock)
        text_add_string(&words, field->holders ? "held" : "free");
    else
        word_value(&words, &now->memory, field->value);
    json_add_string(frame, "holds", text_string(&words));
    text_free(&words);
}

/* A subtree or a chain may come or go at once, and its first node stands for it. */
static void add_first_node(const scene *now, cJSON *frame, const char *member,
                           const node_list *nodes) {
    if (!nodes->count)
        return;
    text name = {0};
    word_node(&name, &now->memory, image_node_at(&now->memory, nodes->items[0])->id);
    text_add_string(&name, nodes->count > 1 ? " and more" : "");
    json_add_string(frame, member, text_string(&name));
    text_free(&name);
}

static void add_effects(const scene *now, cJSON *frame, const event *step) {
    if (step->value.kind == VALUE_REFERENCE)
        cJSON_AddNumberToObject(frame, "referent", (double)step->value.number);
    if (step->buffered)
        cJSON_AddTrueToObject(frame, "buffered");
    if (step->stale)
        cJSON_AddTrueToObject(frame, "stale");
    if (step->reclaim)
        cJSON_AddTrueToObject(frame, "reclaim");
    if (step->kind == EV_LOCK || (step->kind == EV_TRYLOCK && step->ok))
        cJSON_AddTrueToObject(frame, "acquires");
    if (!event_writes(step))
        return;
    cJSON_AddTrueToObject(frame, "writes");
    add_first_node(now, frame, "links", &now->memory.gained);
    add_first_node(now, frame, "unlinks", &now->memory.lost);
}

static cJSON *call_json(symbol thread, const char *operation, uint64_t invoked) {
    cJSON *call = cJSON_CreateObject();
    json_add_string(call, "thread", thread);
    json_add_string(call, "operation", operation);
    json_add_count(call, "invoked", invoked);
    return call;
}

static void add_running(frame_builder *self, cJSON *frame, uint32_t latest) {
    cJSON *array = cJSON_AddArrayToObject(frame, "running");
    size_t count = 0;
    ARRAY_EACH(who, &self->now.threads) {
        bool is_latest = who->thread == latest;
        if (is_latest ? !who->running && who->latest_index + 1 != self->now.events
                      : !who->running || ++count > MAX_RUNNING)
            continue;
        if (!who->running && who->latest.kind != EV_RETURN)
            continue;
        text words = {0};
        word_call(&words, &self->legend, &who->invoke);
        cJSON *part = call_json(name_of_thread(self->legend.is_from_jepsen, who->thread),
                                text_string(&words), who->invoke_index);
        add_number(array, place_of_part(self, part));
        text_free(&words);
    }
}

static cJSON *add_frame(cJSON *frames, const excerpt_line *line, bool is_from_jepsen,
                        listings *sources, bool any_line) {
    cJSON *frame = json_append_excerpt_line(frames, line);
    cJSON_SetValuestring(cJSON_GetObjectItem(frame, "thread"),
                         name_of_thread(is_from_jepsen, line->thread));
    json_add_string(frame, "text", line->words ? NULL : event_kind_name(line->kind));
    listings_locate(sources, line->at, any_line ? EVENT_KINDS : line->kind, frame);
    return frame;
}

static void add_scene(frame_builder *self, cJSON *frame, const event *step,
                      const witness_focus *revealed) {
    const scene_thread *who = scene_thread_of(&self->now, step->thread);
    json_add_string(frame, "phase", who ? who->phase : NULL);
    picture_focus focus = focus_of_step(&self->now, step, revealed);
    if (event_names_node(step) && image_find_node(&self->now.memory, step->node)) {
        cJSON_AddNumberToObject(frame, "node", (double)step->node);
        json_add_string(frame, "field", step->field);
        add_field_value(&self->now, frame, image_field_or_null(&self->now.memory, focus.field));
    }
    add_picture(self, frame, &focus);
    ARRAY_FREE(&focus.nodes);
    add_running(self, frame, step->thread);
    if (trace_header_model(&self->now.header) != MODEL_SC) {
        cJSON *unseen = unseen_json(&self->unseen, self->now.events - 1, &self->now.memory);
        cJSON_AddNumberToObject(frame, "unseen", place_of_part(self, unseen));
    }
}

/* The scene has just taken the event. A return has no line, but its witness may name one. */
static void add_current_frame(frame_builder *self, const event *latest) {
    uint64_t index = self->now.events - 1;
    const witness_focus *revealed = NULL;
    symbol blamed = NULL, at = legend_cite(&self->legend, index);
    ARRAY_EACH(each, &self->witnesses)
        if (each->shown->event == index && !each->endless && !each->shown->pending.count) {
            revealed = each;
            blamed = blamed ? blamed : each->shown->at;
        }
    at = at ? at : latest->at;
    text words = {0};
    word_step(&words, self, latest);
    excerpt_line line = {index, latest->thread, latest->kind, at ? at : blamed, words.bytes};
    cJSON *frame = add_frame(self->frames, &line, self->legend.is_from_jepsen, self->sources, !at);
    text_free(&words);
    if (self->skipped)
        json_add_count(frame, "skipped", self->skipped);
    self->skipped = 0;
    add_effects(&self->now, frame, latest);
    add_scene(self, frame, latest, revealed);
}

/* Steps that are pending. */

static bool has_pending_frame(const frame_builder *self, uint32_t thread) {
    const cJSON *frame;
    cJSON_ArrayForEach(frame, self->frames) {
        if (json_member(frame, "pending") &&
            json_symbol(frame, "thread") == name_of_thread(false, thread))
            return true;
    }
    return false;
}

static void add_pending_frame(frame_builder *self, const excerpt_line *line,
                              const coming_steps *coming) {
    if (has_pending_frame(self, line->thread))
        return;
    cJSON *frame = add_frame(self->frames, line, false, self->sources, true);
    cJSON_AddTrueToObject(frame, "pending");
    event step = {.kind = EV_OTHER, .thread = line->thread};
    ARRAY_EACH(each, coming) {
        if (each->next.thread != line->thread)
            continue;
        step = (event){each->next.kind, line->thread, .has_node = each->next.has_node,
                       .node = each->next.node, .field = each->next.field};
        json_add_string(frame, "holder", each->blocked ? thread_name(each->holder).letters : NULL);
    }
    add_scene(self, frame, &step, NULL);
}

/* The witness of an endless run names the line that its thread has come round to. */
static void add_next_lap(frame_builder *self, const witness *shown, const coming_steps *coming) {
    const event *next = NULL;
    ARRAY_EACH(each, coming) {
        symbol owner = intern_format("%s's ", thread_name(each->next.thread).letters);
        if (each->next.at == shown->at && strstr(shown->text, owner))
            next = &each->next;
    }
    if (!next)
        return;
    text words = {0};
    text_add(&words, "%s ", event_kind_name(next->kind));
    if (next->field) {
        word_location(&words, &self->now.memory, next->node, next->field);
        text_add_string(&words, " ");
    }
    text_add_string(&words, "(and so on for ever)");
    excerpt_line line = {self->now.events, next->thread, next->kind, next->at, words.bytes};
    add_pending_frame(self, &line, coming);
    text_free(&words);
}

static void add_pending_frames(frame_builder *self, const coming_steps *coming) {
    ARRAY_EACH(each, &self->witnesses) {
        ARRAY_EACH(line, &each->shown->pending)
            add_pending_frame(self, line, coming);
        if (each->endless && !each->shown->pending.count)
            add_next_lap(self, each->shown, coming);
    }
}

/* The stream of events. */

static bool is_done(const frame_builder *self) {
    return self->is_long && self->now.events > self->last_wanted;
}

void frames_note_older(void *builder, const event_list *values) {
    frame_builder *self = builder;
    if (!is_done(self))
        unseen_note_older(&self->unseen, self->now.events + self->held.count, values);
}

static void advance(frame_builder *self, const event *next) {
    if (is_done(self))
        return;
    unseen_take(&self->unseen, self->now.events, next);
    scene_take(&self->now, next);
    bool wanted = is_wanted(self, self->now.events - 1);
    ARRAY_EACH(each, &self->witnesses)
        wanted |= witness_focus_take(each, &self->now, next);
    if (self->legend.is_from_jepsen && next->kind == EV_OTHER) /* no client's entry */
        return;
    if (wanted)
        add_current_frame(self, next);
    else
        self->skipped++;
}

static void release_held(frame_builder *self) {
    if (!self->wanted.count)
        keep(self, self->now.events, 0, BEFORE + AFTER);
    ARRAY_EACH(next, &self->held)
        advance(self, next);
    event_list_free(&self->held);
}

static bool take(void *context, const event *next, problem *why) {
    (void)why;
    frame_builder *self = context;
    self->past_set_up |= next->kind != EV_ALLOC && next->kind != EV_WRITE;
    if (!self->past_set_up) {
        scene_take(&self->now, next);
    } else if (self->is_long) {
        advance(self, next);
    } else {
        event_list_add(&self->held, next);
        self->is_long = self->held.count > SHORT_RUN;
        if (self->is_long)
            release_held(self);
    }
    return true;
}

static void start_over(frame_builder *self) {
    scene_free(&self->now);
    legend_free(&self->legend);
    unseen_free(&self->unseen);
    event_list_free(&self->held);
    cJSON_Delete(self->frames);
    cJSON_Delete(self->parts);
    map_free(&self->part_places);
    *self = (frame_builder){.sources = self->sources,
                            .wanted = self->wanted,
                            .last_wanted = self->last_wanted,
                            .witnesses = self->witnesses};
}

static bool begin(void *context, const trace_header *header, problem *why) {
    (void)why;
    frame_builder *self = context;
    start_over(self);
    self->now = scene_new(header);
    self->legend = legend_read(header);
    self->frames = cJSON_CreateArray();
    self->parts = cJSON_CreateArray();
    return true;
}

trace_consumer frames_consumer(frame_builder *self) {
    return (trace_consumer){.begin = begin, .take = take, .context = self};
}

static cJSON *run_json(const char *layout, cJSON *parts, cJSON *frames) {
    cJSON *run = cJSON_CreateObject();
    json_add_string(run, "layout", layout);
    cJSON_AddItemToObject(run, "parts", parts);
    cJSON_AddItemToObject(run, "frames", frames);
    return run;
}

static const char *layout_of(const scene *now) {
    if (!now->memory.root)
        return "none";
    return is_tree(now) ? "tree" : now->kind && now->kind->newest_first ? "stack" : "rows";
}

cJSON *frames_finish(frame_builder *self, const coming_steps *coming) {
    release_held(self);
    cJSON *run = NULL;
    if (self->frames)
        add_pending_frames(self, coming);
    if (self->frames && self->frames->child) {
        run = run_json(layout_of(&self->now), self->parts, self->frames);
        json_add_string(run, "model", memory_model_name(trace_header_model(&self->now.header)));
        self->parts = self->frames = NULL;
    }
    start_over(self);
    ARRAY_FREE(&self->wanted);
    ARRAY_EACH(each, &self->witnesses)
        witness_focus_free(each);
    ARRAY_FREE(&self->witnesses);
    free(self);
    return run;
}

/* The calls among the lines that are running at one of them. Each invoke has a part. */
static void add_cited_calls(const excerpt *lines, const excerpt_line *now, cJSON *frame) {
    cJSON *running = cJSON_AddArrayToObject(frame, "running");
    size_t part = 0;
    for (const excerpt_line *call = lines->items; call <= now; part += call++->kind == EV_INVOKE) {
        bool runs = call->kind == EV_INVOKE;
        for (const excerpt_line *later = call + 1; runs && later <= now; later++)
            runs = later->thread != call->thread ||
                   (later->kind != EV_INVOKE && (later->kind != EV_RETURN || later == now));
        if (runs)
            add_number(running, (double)part);
    }
}

cJSON *frames_of_excerpt(const witness *shown, listings *sources) {
    cJSON *frames = cJSON_CreateArray(), *parts = cJSON_CreateArray();
    bool is_from_jepsen = false;
    ARRAY_EACH(line, &shown->nearby)
        is_from_jepsen |=
            line->kind == EV_INVOKE && line->words && strstr(line->words, "(process ");
    ARRAY_EACH(line, &shown->nearby) {
        cJSON *frame = add_frame(frames, line, is_from_jepsen, sources, false);
        const char *operation = line->words ? strchr(line->words, ' ') : NULL;
        if (line->kind == EV_INVOKE)
            cJSON_AddItemToArray(parts, call_json(name_of_thread(is_from_jepsen, line->thread),
                                                  operation ? operation + 1 : "", line->index));
        add_cited_calls(&shown->nearby, line, frame);
        if (line != shown->nearby.items && line->index > line[-1].index + 1)
            json_add_count(frame, "skipped", line->index - line[-1].index - 1);
    }
    ARRAY_EACH(line, &shown->pending)
        cJSON_AddTrueToObject(add_frame(frames, line, false, sources, true), "pending");
    return run_json("none", parts, frames);
}

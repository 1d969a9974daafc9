#include "cli/view/page/frames.h"

#include "cli/view/picture/picture.h"
#include "report/excerpt_json.h"
#include "sp_audit/image/wording.h"

enum { SHORT_RUN = 1000, BEFORE = 200, AFTER = 40, BESIDE_EXCERPT = 3 };
enum { MAX_NODES = 48, MAX_RUNNING = 64 };

typedef struct {
    uint64_t first, last;
} event_range;

struct frame_builder {
    listings *sources;
    ARRAY(event_range) wanted;
    uint64_t last_wanted;

    scene now;
    uint64_t events;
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

void frames_keep_around(frame_builder *self, const witness *shown) {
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

/* Takes the part, and adds its place to the array. */
static void add_part(frame_builder *self, cJSON *array, cJSON *part) {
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
    add_number(array, (double)(entry->number - 1));
}

static void add_nodes(frame_builder *self, cJSON *frame) {
    picture drawn = picture_take(&self->now, MAX_NODES);
    cJSON *array = cJSON_AddArrayToObject(frame, "nodes");
    ARRAY_EACH(node, &drawn.nodes) {
        add_part(self, array, picture_box_json(&drawn, node));
        add_number(array, (double)node->column);
        add_number(array, (double)node->row);
    }
    if (drawn.left_out)
        json_add_count(frame, "left_out", drawn.left_out);
    picture_free(&drawn);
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
        word_operation(&words, who->invoke.op_name, who->invoke.key);
        cJSON *part = cJSON_CreateObject();
        json_add_string(part, "thread", thread_name(who->thread).letters);
        json_add_string(part, "operation", text_string(&words));
        json_add_count(part, "invoked", who->invoke_index);
        add_part(self, array, part);
        text_free(&words);
    }
}

static cJSON *add_frame(cJSON *frames, const excerpt_line *line, listings *sources) {
    cJSON *frame = json_append_excerpt_line(frames, line);
    listings_locate(sources, line->at, line->kind, frame);
    return frame;
}

/* The scene has just taken the event. */
static void add_current_frame(frame_builder *self, const event *latest) {
    text words = {0};
    word_event(&words, &self->now.memory, latest);
    excerpt_line line = {self->now.events - 1, latest->thread, latest->kind, latest->at,
                         words.bytes};
    cJSON *frame = add_frame(self->frames, &line, self->sources);
    text_free(&words);
    const scene_thread *who = scene_thread_of(&self->now, latest->thread);
    json_add_string(frame, "phase", who ? who->phase : NULL);
    if (event_names_node(latest)) {
        cJSON_AddNumberToObject(frame, "node", (double)latest->node);
        json_add_string(frame, "field", latest->field);
    }
    add_nodes(self, frame);
    add_running(self, frame, latest->thread);
}

static void advance(frame_builder *self, const event *next) {
    if (self->is_long && self->now.events > self->last_wanted)
        return;
    scene_take(&self->now, next);
    if (is_wanted(self, self->now.events - 1))
        add_current_frame(self, next);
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
    self->events++;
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
    event_list_free(&self->held);
    cJSON_Delete(self->frames);
    cJSON_Delete(self->parts);
    map_free(&self->part_places);
    *self = (frame_builder){
        .sources = self->sources, .wanted = self->wanted, .last_wanted = self->last_wanted};
}

static bool begin(void *context, const trace_header *header, problem *why) {
    (void)why;
    frame_builder *self = context;
    start_over(self);
    self->now = scene_new(header);
    self->frames = cJSON_CreateArray();
    self->parts = cJSON_CreateArray();
    return true;
}

trace_consumer frames_consumer(frame_builder *self) {
    return (trace_consumer){.begin = begin, .take = take, .context = self};
}

static cJSON *run_json(cset_structure structure, cJSON *parts, cJSON *frames) {
    cJSON *run = cJSON_CreateObject();
    json_add_string(run, "structure", structures[structure].name);
    cJSON_AddItemToObject(run, "parts", parts);
    cJSON_AddItemToObject(run, "frames", frames);
    return run;
}

cJSON *frames_finish(frame_builder *self) {
    release_held(self);
    cJSON *run = NULL;
    if (self->frames && self->frames->child) {
        run = run_json(self->now.header.structure, self->parts, self->frames);
        json_add_count(run, "events", self->events);
        self->parts = self->frames = NULL;
    }
    start_over(self);
    ARRAY_FREE(&self->wanted);
    free(self);
    return run;
}

cJSON *frames_of_excerpt(const witness *shown, listings *sources) {
    cJSON *frames = cJSON_CreateArray();
    ARRAY_EACH(line, &shown->nearby) {
        cJSON *frame = add_frame(frames, line, sources);
        cJSON_AddArrayToObject(frame, "nodes");
        cJSON_AddArrayToObject(frame, "running");
    }
    return run_json(CSET_OBJECT, cJSON_CreateArray(), frames);
}

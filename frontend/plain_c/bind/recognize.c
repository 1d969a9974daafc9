#include "frontend/plain_c/bind/recognize.h"

#include <string.h>

#include "base/json.h"
#include "base/map.h"
#include "engine/semantics/address.h"
#include "frontend/plain_c/bind/solo.h"
#include "traces/structure.h"

/* In this order they make a full tree. None is a likely height or count, and all are below the 100
 * that serves some lists as infinity. */
static const cset_key sample_keys[] = {43, 22, 61, 13, 32, 54, 71};
enum { SAMPLES = COUNT_OF(sample_keys), SMALLEST = 13, LARGEST = 71 };
enum { SEEDS_TRIED = 200, MAPPED_KEYS = 64, LARGE_KEY = (1 << 30) - 35, DECIMAL = 10 };

/* An access, with the value that was read or stored. */
typedef struct {
    cset_word address, value;
    const cset_access *how;
    symbol name; /* of the field, in events */
    bool reads;
} seen_access;
typedef ARRAY(seen_access) access_log;

typedef struct {
    symbol name;
    unsigned rises, falls;
} seen_link;

typedef struct {
    c_program *code;
    c_algorithm *set;
    machine *alone;
    access_log log;
    size_t searches[SAMPLES + 1]; /* where each begins in the log */
    map nodes;                    /* by address */
    symbol key_name;
    symbol key_array; /* its name, if the keys lie in an array: of slots, or of a pool's nodes */
    ARRAY(seen_link) links;
    cJSON *members; /* of the trace's header */
} survey;

#define EACH_IN_SEARCHES(each, self)                                                               \
    for (const seen_access *each = (self)->log.items + (self)->searches[0];                        \
         (each) != (self)->log.items + (self)->searches[SAMPLES]; (each)++)

static void note_access(void *context, const cset_request *request, const event *made,
                        cset_word answer) {
    bool reads = made->kind == EV_READ;
    if (cset_accesses_field(request->action) && request->detail && made->field)
        ARRAY_PUSH((access_log *)context,
                   (seen_access){request->address, reads ? answer : request->value, request->detail,
                                 made->field, reads});
}

static machine *start_watched(const c_algorithm *set, access_log *log, problem *why) {
    machine *made = machine_new(&(setup){.algorithm = &set->algorithm}, (event_sink){0}, why);
    if (made)
        machine_listen(made, (event_sink){.context = log}, note_access);
    return made;
}

static bool run_samples(survey *self, problem *why) {
    cset_result ignored;
    machine_free(self->alone);
    self->log.count = 0;
    bool ran = (self->alone = start_watched(self->set, &self->log, why)) != NULL;
    for (size_t i = 0; ran && i < SAMPLES; i++)
        ran = run_solo(self->alone, OP_INSERT, sample_keys[i], &ignored, why);
    for (size_t i = 0; ran && i < SAMPLES; i++) {
        self->searches[i] = self->log.count;
        ran = run_solo(self->alone, OP_SEARCH, sample_keys[i], &ignored, why);
    }
    self->searches[SAMPLES] = self->log.count;
    return ran || FAIL(why, "its shape is unknown, since it fails alone: %s", why->message);
}

/* "next" of "next[2]". */
static symbol array_name(symbol field) {
    return intern_bytes(field, strcspn(field, "["));
}

/* Nodes and keys. */

static size_t sample_number(cset_word value) {
    size_t number = 0;
    while (number < SAMPLES && sample_keys[number] != value)
        number++;
    return number;
}

static const cset_field *field_at(const cset_layout *layout, uint32_t offset) {
    const cset_field *found = NULL;
    for (size_t i = 0; i < layout->field_count; i++)
        if (layout->fields[i].offset <= offset)
            found = &layout->fields[i];
    return found;
}

static const cset_field *field_of(const seen_access *made) {
    return made->how->within ? field_at(made->how->within, made->how->offset) : NULL;
}

/* Which samples were read in a field, a bit for each. */
static unsigned samples_read(const seen_access *first, const seen_access *end,
                             const cset_field *field, size_t *reads) {
    unsigned found = 0;
    for (const seen_access *each = first; each != end; each++)
        if (each->reads && sample_number(each->value) < SAMPLES && field_of(each) == field) {
            found |= 1U << sample_number(each->value);
            ++*reads;
        }
    return found;
}

/* A value may equal its key, but is read less often. */
static bool find_key(survey *self, problem *why) {
    cset_plain *plain = &self->set->plain;
    const seen_access *log = self->log.items;
    size_t most = 0;
    EACH_IN_SEARCHES(each, self) {
        size_t reads = 0;
        if (each->value == LARGEST && field_of(each) &&
            samples_read(log + self->searches[0], log + self->searches[SAMPLES], field_of(each),
                         &reads) == (1U << SAMPLES) - 1 &&
            reads > most) {
            most = reads;
            plain->node = each->how->within;
            plain->key = field_of(each);
        }
    }
    return most || FAIL(why, "no field of a struct holds the keys as they were given");
}

/* The machine tells a pool's nodes apart only if it knows their type, so the samples run again. */
static bool find_nodes(survey *self, problem *why) {
    const cset_plain *plain = &self->set->plain;
    EACH_IN_SEARCHES(each, self)
    if (field_of(each) == plain->key && strchr(each->name, '['))
        self->key_array = array_name(each->name);
    if (!run_samples(self, why))
        return false;
    ARRAY_EACH(each, &self->log) {
        if (each->how->within == plain->node)
            map_put(&self->nodes, (uint64_t)(each->address - each->how->offset));
        if (field_of(each) == plain->key)
            self->key_name = each->name;
    }
    return true;
}

/* The node that an access is in, or 0. Code may reach a link through a pointer to it. */
static cset_word node_of(const survey *self, const seen_access *made) {
    const cset_layout *type = self->set->plain.node;
    if (made->how->within == type)
        return made->address - made->how->offset;
    MAP_EACH(node, &self->nodes)
        if ((uint64_t)made->address - node->key < type->size)
            return (cset_word)node->key;
    return 0;
}

/* False if the node is gone. */
static bool peek(const machine *in, cset_word node, const cset_field *field, int64_t *number) {
    const heap *memory = machine_heap(in);
    cset_word address = node + (cset_word)field->offset;
    const heap_node *block =
        heap_holds(memory, address) ? heap_node_at(memory, node_at(address)) : 0;
    if (!block || block->freed || word_at(address) >= block->word_count)
        return false;
    unsigned spare = 64 - 8 * field->size;
    uint64_t top = (uint64_t)block->words[word_at(address)] >> offset_at(address) % 8 * 8 << spare;
    *number = field->type & CSET_FIELD_SIGNED ? (int64_t)top >> spare : (int64_t)(top >> spare);
    return true;
}

static bool key_in(const survey *self, cset_word node, cset_key *key) {
    return map_find(&self->nodes, (uint64_t)node) &&
           peek(self->alone, node, self->set->plain.key, key);
}

/* Returns how many nodes hold a sample. */
static size_t find_sentinels(survey *self) {
    cset_plain *plain = &self->set->plain;
    size_t holders = 0;
    MAP_EACH(node, &self->nodes) {
        cset_key key = 0;
        if (!key_in(self, (cset_word)node->key, &key))
            continue;
        holders += sample_number(key) < SAMPLES;
        bool is_high =
            plain->key->type & CSET_FIELD_SIGNED ? key > LARGEST : (uint64_t)key > LARGEST;
        if (is_high && (!plain->has_high || (uint64_t)key < (uint64_t)plain->high)) {
            plain->has_high = true;
            plain->high = key;
        } else if (!is_high && key < 1 && (!plain->has_low || key < plain->low)) {
            plain->has_low = true;
            plain->low = key;
        }
    }
    return holders;
}

/* Links. */

static void find_links(survey *self) {
    EACH_IN_SEARCHES(each, self) {
        cset_key from = 0, to = 0;
        if (!each->reads || !key_in(self, node_of(self, each), &from) ||
            !key_in(self, each->value & ~(cset_word)CSET_TAG_BITS, &to) ||
            sample_number(from) == SAMPLES || sample_number(to) == SAMPLES)
            continue;
        size_t place = 0;
        while (place < self->links.count && self->links.items[place].name != each->name)
            place++;
        if (place == self->links.count)
            ARRAY_PUSH(&self->links, (seen_link){.name = each->name});
        self->links.items[place].rises += to > from;
        self->links.items[place].falls += to < from;
    }
}

static symbol link_that(const survey *self, bool rises) {
    const seen_link *best = NULL;
    ARRAY_EACH(link, &self->links)
        if ((rises ? link->rises && !link->falls : link->falls && !link->rises) &&
            (!best || link->rises + link->falls > best->rises + best->falls))
            best = link;
    return best ? best->name : NULL;
}

static bool passes_every_key(const survey *self) {
    size_t number = sample_number(LARGEST), reads = 0;
    return samples_read(self->log.items + self->searches[number],
                        self->log.items + self->searches[number + 1], self->set->plain.key,
                        &reads) == (1U << SAMPLES) - 1;
}

static void name_links(survey *self, symbol first, symbol second) {
    cJSON *links = cJSON_AddArrayToObject(self->members, "links");
    json_append_string(links, first);
    if (second)
        json_append_string(links, second);
}

static bool is_field_of(const cset_layout *type, symbol name) {
    for (size_t i = 0; i < type->field_count; i++)
        if (strcmp(type->fields[i].name, array_name(name)) == 0)
            return true;
    return false;
}

static bool is_named(const cJSON *names, symbol name) {
    const cJSON *each;
    cJSON_ArrayForEach(each, names) {
        if (strcmp(each->valuestring, name) == 0)
            return true;
    }
    return false;
}

/* A free list or a hazard pointer is used by updates, and followed by no search. The link to an
 * embedded head is never used at all. */
static bool is_entry(const survey *self, symbol name) {
    bool used = false, followed = false;
    ARRAY_EACH(each, &self->log)
        used |= each->name == name && (each->reads || strncmp(name, "item[", strlen("item[")) != 0);
    EACH_IN_SEARCHES(each, self)
    followed |= each->name == name && each->reads;
    return followed || !used;
}

/* The fields that lead from the root to the first node, as a trace's set-up shows them. */
static void name_entries(survey *self) {
    setup start = {.algorithm = &self->set->algorithm};
    event_list image = {0};
    problem why;
    /* Before any operation, a handle that a compound literal filled has no field names yet. */
    machine_free(machine_new(&start, event_list_sink(&image), &why));
    ARRAY_PUSH(&start.initial, SMALLEST);
    machine_free(machine_new(&start, event_list_sink(&image), &why));
    cJSON *entries = cJSON_CreateArray();
    ARRAY_EACH(write, &image) {
        if (write->kind != EV_WRITE || write->value.kind != VALUE_REFERENCE ||
            !is_entry(self, write->field) || is_field_of(self->set->plain.node, write->field))
            continue;
        if (!is_named(entries, write->field))
            json_append_string(entries, write->field);
    }
    if (entries->child)
        cJSON_AddItemToObject(self->members, "entries", entries);
    else
        cJSON_Delete(entries);
    event_list_free(&image);
    setup_free(&start);
}

/* Buckets. */

/* The first element of the array that a part of the log touches, or -1. */
static long element_in(const access_log *log, size_t first, size_t end, symbol array) {
    for (size_t i = first; i < end; i++) {
        const char *bracket = strchr(log->items[i].name, '[');
        if (bracket && array_name(log->items[i].name) == array)
            return strtol(bracket + 1, NULL, DECIMAL);
    }
    return -1;
}

static long element_for(const survey *self, size_t sample, symbol array) {
    return element_in(&self->log, self->searches[sample], self->searches[sample + 1], array);
}

static bool is_picked_by_key(const survey *self, symbol array) {
    bool varies = false;
    for (size_t i = 0; i < SAMPLES; i++) {
        if (element_for(self, i, array) < 0)
            return false;
        varies |= element_for(self, i, array) != element_for(self, 0, array);
    }
    return varies;
}

static bool picks_alike(const survey *self, symbol one, symbol other) {
    for (size_t i = 0; i < SAMPLES; i++)
        if (element_for(self, i, one) != element_for(self, i, other))
            return false;
    return true;
}

/* The array in which a key picks a pointer to follow; NULL unless there is just one. */
static symbol find_buckets(const survey *self) {
    symbol found = NULL;
    EACH_IN_SEARCHES(each, self) {
        symbol array = array_name(each->name);
        if (!each->reads || !is_address(each->value) || !is_picked_by_key(self, array))
            continue;
        if (found && !picks_alike(self, found, array))
            return NULL;
        found = found ? found : array;
    }
    return found;
}

static long bucket_of(survey *self, cset_key key, symbol array) {
    size_t first = self->log.count;
    cset_result ignored;
    problem why;
    bool ran = !machine_fault(self->alone) && machine_state(self->alone, 1) == THREAD_IDLE &&
               run_solo(self->alone, OP_SEARCH, key, &ignored, &why);
    return ran ? element_in(&self->log, first, self->log.count, array) : -1;
}

/* A table that takes the key modulo its size gets a count, and any other a list of buckets. */
static void describe_buckets(survey *self, symbol array) {
    cJSON *fields = cJSON_AddArrayToObject(self->members, "bucket_fields");
    map named = {0};
    EACH_IN_SEARCHES(each, self) {
        symbol other = array_name(each->name);
        if (!map_put(&named, symbol_number(other))->number++ && picks_alike(self, array, other))
            json_append_string(fields, other);
    }
    map_free(&named);
    long buckets[MAPPED_KEYS + 1], count = 1, large = bucket_of(self, LARGE_KEY, array);
    for (int key = 0; key <= MAPPED_KEYS; key++) {
        buckets[key] = bucket_of(self, key, array);
        count = buckets[key] >= count ? buckets[key] + 1 : count;
    }
    bool is_modulo = large == LARGE_KEY % count;
    for (int key = 1; key <= MAPPED_KEYS; key++)
        is_modulo &= buckets[key] == key % count;
    json_add_count(self->members, "bucket_count", (uint64_t)count);
    cJSON *table = is_modulo ? NULL : cJSON_AddObjectToObject(self->members, "bucket_of");
    for (int key = 0; table && key <= MAPPED_KEYS; key++)
        if (buckets[key] >= 0)
            json_add_count(table, intern_format("%d", key), (uint64_t)buckets[key]);
}

/* Heights. */

/* Of the node that an insert into the empty set makes: how many links it stores that lead there.
 * `fits` has a bit for each field of the node, in two sets, and keeps those that hold the height or
 * the height less one. */
static size_t height_with(const survey *self, uint64_t seed, symbol links, uint64_t fits[2]) {
    const cset_plain *plain = &self->set->plain;
    c_program_set_seeds(self->code, (const uint64_t[CSET_MAX_HEIGHT]){seed, seed, seed, seed});
    access_log log = {0};
    cset_result ignored;
    problem why;
    machine *alone = start_watched(self->set, &log, &why);
    map stored = {0};
    cset_word node = 0;
    bool ran = alone && run_solo(alone, OP_INSERT, SMALLEST, &ignored, &why);
    ARRAY_EACH(each, &log) {
        cset_key key = 0;
        if (ran && !each->reads && array_name(each->name) == links &&
            peek(alone, each->value, plain->key, &key) && key == SMALLEST) {
            map_put(&stored, (uint64_t)each->address);
            node = each->value;
        }
    }
    size_t height = stored.count;
    for (size_t i = 0; height && i < plain->node->field_count && i < 64; i++) {
        int64_t number = -1;
        peek(alone, node, &plain->node->fields[i], &number);
        for (int less = 0; less < 2; less++)
            fits[less] &= ~((uint64_t)(number != (int64_t)height - less) << i);
    }
    map_free(&stored);
    machine_free(alone);
    ARRAY_FREE(&log);
    return height;
}

static void find_heights(survey *self, symbol links) {
    const cset_layout *node = self->set->plain.node;
    uint64_t seeds[CSET_MAX_HEIGHT] = {0}, fits[2] = {UINT64_MAX, UINT64_MAX};
    size_t missing = CSET_MAX_HEIGHT;
    uint64_t last = c_program_is_random(self->code) ? SEEDS_TRIED : 1;
    for (uint64_t seed = 1; missing && seed <= last; seed++) {
        size_t height = height_with(self, seed, links, fits);
        if (height >= 1 && height <= CSET_MAX_HEIGHT && !seeds[height - 1]) {
            seeds[height - 1] = seed;
            missing--;
        }
    }
    for (size_t i = 0; i < CSET_MAX_HEIGHT; i++)
        seeds[i] = seeds[i] ? seeds[i] : i ? seeds[i - 1] : 1;
    c_program_set_seeds(self->code, seeds);
    /* With one height alone, a flag would pass for it. */
    for (int less = 0; less < 2 && missing < CSET_MAX_HEIGHT - 1; less++) {
        size_t first = fits[less] ? (size_t)__builtin_ctzll(fits[less]) : node->field_count;
        if (first < node->field_count) {
            json_add_string(self->members, less ? "top_level_field" : "height_field",
                            node->fields[first].name);
            return;
        }
    }
}

/* The structure. */

static bool classify(const survey *self, size_t holders, cset_structure *structure) {
    symbol rising = link_that(self, true);
    if (find_buckets(self) && !passes_every_key(self))
        *structure = CSET_HASH;
    else if (rising && link_that(self, false) && !passes_every_key(self))
        *structure = holders > SAMPLES ? CSET_EXTERNAL_BST : CSET_INTERNAL_BST;
    else if (rising && strchr(rising, '['))
        *structure = CSET_SKIPLIST;
    else if (rising && passes_every_key(self) && !link_that(self, false))
        *structure = CSET_LIST;
    else
        return false;
    return true;
}

static void describe_links(survey *self, const structure_traits *traits) {
    symbol rising = link_that(self, true), falling = link_that(self, false);
    if (traits->is_tree) {
        json_add_string(self->members, "key_field", self->key_name);
        if (rising && falling)
            name_links(self, falling, rising);
    } else if (traits->has_buckets) {
        if (find_buckets(self))
            describe_buckets(self, find_buckets(self));
    } else if (rising) {
        name_links(self, array_name(rising), NULL);
        if (traits->has_levels)
            find_heights(self, array_name(rising));
    }
}

static bool can_link(const survey *self) {
    const cset_layout *node = self->set->plain.node;
    for (size_t i = 0; i < node->field_count; i++) {
        const c_type *target = c_program_field_target(self->code, &node->fields[i]);
        if (target && target->kind == C_STRUCT)
            return true;
    }
    return self->links.count > 0;
}

static bool find_structure(survey *self, const directives *said, problem *why) {
    cset_algorithm *algorithm = &self->set->algorithm;
    cset_plain *plain = &self->set->plain;
    find_links(self);
    if (self->key_array && (strchr(self->key_name, '[') || !can_link(self))) {
        json_add_string(self->members, "key_slots", self->key_array);
        plain->node = NULL;
        plain->key = NULL;
        if (said->has_structure && structures[said->structure].has_buckets && find_buckets(self))
            describe_buckets(self, find_buckets(self));
        return said->has_structure ||
               FAIL(why, "its keys lie in an array; add '// cset: structure list', or hash");
    }
    size_t holders = find_sentinels(self);
    if (!said->has_structure && !classify(self, holders, &algorithm->structure))
        return FAIL(why, "its inserts build no shape that cset knows; if it is one, add "
                         "'// cset: structure list', or hash, skiplist, internal-bst or "
                         "external-bst");
    describe_links(self, &structures[algorithm->structure]);
    if (json_member(self->members, "links"))
        name_entries(self);
    return true;
}

void recognize_shape(c_program *code, c_algorithm *set, const directives *said) {
    survey self = {code, set, .members = cJSON_CreateObject()};
    problem why;
    if (said->has_structure)
        set->algorithm.structure = said->structure;
    if (!run_samples(&self, &why) || !find_key(&self, &why) || !find_nodes(&self, &why) ||
        !find_structure(&self, said, &why))
        set->plain.missing_shape = intern(why.message);
    char *members = cJSON_PrintUnformatted(self.members);
    set->algorithm.shape = self.members->child ? intern(members) : NULL;
    cJSON_free(members);
    cJSON_Delete(self.members);
    machine_free(self.alone);
    ARRAY_FREE(&self.log);
    ARRAY_FREE(&self.links);
    map_free(&self.nodes);
}

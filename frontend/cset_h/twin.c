#include "frontend/cset_h/twin.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "engine/coverage.h"
#include "engine/fiber/fiber.h"
#include "engine/fiber/runner.h"
#include "frontend/cset_h/compiler.h"

typedef ARRAY(atomic_bool *) block_lines;

typedef struct {
    const cset_algorithm *original, *code;
    uintptr_t base;            /* where its library is loaded */
    ARRAY(block_lines) blocks; /* by the offset to which a block's first call returns */
} twin;

static ARRAY(twin *) twins;
static const twin *watched;

/* What the twin calls. */

// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the compiler's name
ON_FIBER void __sanitizer_cov_trace_pc(void) {
    size_t offset = (uintptr_t)__builtin_return_address(0) - (watched ? watched->base : 0);
    if (!watched || offset >= watched->blocks.count)
        return;
    ARRAY_EACH(ran, &watched->blocks.items[offset])
        if (!atomic_load_explicit(*ran, memory_order_relaxed))
            atomic_store_explicit(*ran, true, memory_order_relaxed);
}

/* The original has printed it already. */
ON_FIBER int cset_twin_printf(const char *format, ...) {
    return !format;
}

ON_FIBER int cset_twin_fprintf(FILE *stream, const char *format, ...) {
    return !stream && !format;
}

ON_FIBER int cset_twin_puts(const char *line) {
    return !line;
}

/* Reading `objdump -dl`, which has a heading for each function, "FILE:LINE" whenever the line
 * changes, and "OFFSET:\tINSTRUCTION". A block lasts from the call to its first jump. */

typedef struct {
    twin *made;
    const char *own_folder; /* of cset's headers */
    const char *at;         /* NULL outside the user's lines */
    bool in_ours;           /* the function is one that a macro of cset.h defined */
    bool after_call;
    size_t block; /* 0 between blocks */
} listing_reader;

static bool ends_with(const char *line, const char *ending) {
    return strlen(line) >= strlen(ending) &&
           strcmp(line + strlen(line) - strlen(ending), ending) == 0;
}

static bool is_jump(const char *instruction) {
    static const char *const starts[] = {"j",  "notrack", "ret", "ud", "b\t",
                                         "b.", "br",      "cb",  "tb"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (starts_with(instruction, starts[i]))
            return true;
    return false;
}

static void read_instruction(listing_reader *self, size_t offset, const char *instruction) {
    if (self->after_call) {
        self->block = offset;
        if (self->made->blocks.count <= offset)
            ARRAY_RESIZE(&self->made->blocks, offset + 1);
    }
    self->after_call = strstr(instruction, "<__sanitizer_cov_trace_pc") != NULL;
    /* A `nop` is where a jump from elsewhere lands. */
    if (self->after_call || starts_with(instruction, "nop"))
        self->block = 0;
    /* The jump back to a loop's head has the head's line, though that has run. */
    bool adds_line =
        self->block && (!is_jump(instruction) || !self->made->blocks.items[self->block].count);
    if (adds_line && self->at && !self->in_ours) {
        block_lines *lines = &self->made->blocks.items[self->block];
        atomic_bool *ran = coverage_declare(self->made->original, self->at);
        if (!lines->count || ARRAY_LAST(lines) != ran)
            ARRAY_PUSH(lines, ran);
    }
    if (is_jump(instruction))
        self->block = 0;
}

static void read_listed_line(listing_reader *self, char *line) {
    char *end = NULL;
    size_t offset = strtoul(line, &end, 16);
    if (line[0] == ' ' && starts_with(end, ":\t")) {
        read_instruction(self, offset, end + strlen(":\t"));
    } else if (ends_with(line, ">:")) {
        *self = (listing_reader){self->made, self->own_folder,
                                 .in_ours = strstr(line, "<cset_") != NULL};
    } else if (strchr(line, ':') && !ends_with(line, ":")) {
        char *remark = strstr(line, " (discriminator");
        if (remark)
            *remark = '\0';
        bool is_users = !strstr(line, self->own_folder) && !starts_with(line, "/usr/include/");
        self->at = is_users ? line : NULL;
    }
}

static twin *make_twin(const cset_algorithm *original) {
    twin *made = allocate(1, sizeof *made);
    text listing = {0};
    symbol folder = NULL;
    Dl_info library;
    made->original = original;
    made->code = compile_twin(original->file, &listing, &folder);
    if (made->code && dladdr(made->code, &library)) {
        made->base = (uintptr_t)library.dli_fbase;
        listing_reader reader = {made, .own_folder = base_name(folder)};
        for (char *rest = listing.bytes; rest;)
            read_listed_line(&reader, strsep(&rest, "\n"));
    }
    text_free(&listing);
    ARRAY_PUSH(&twins, made);
    return made;
}

bool twin_begin(const cset_algorithm *algorithm) {
    const twin *found = NULL;
    ARRAY_EACH(each, &twins)
        found = (*each)->original == algorithm ? *each : found;
    found = found ? found : make_twin(algorithm);
    if (!found->blocks.count)
        return false;
    watched = found;
    runner_shadow(algorithm, found->code);
    return true;
}

bool twin_end(void) {
    watched = NULL;
    return runner_shadow(NULL, NULL);
}

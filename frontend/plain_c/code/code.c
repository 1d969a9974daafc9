#include "frontend/plain_c/code/code.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* Raise it with each change to code.h, so that a stale cset-llvm is noticed. */
static const uint64_t VERSION = 0x6373657400000003;

static void write_table(FILE *to, const void *items, uint64_t count, size_t size) {
    fwrite(&count, sizeof count, 1, to);
    if (count)
        fwrite(items, size, count, to);
}

bool ir_code_write(const ir_code *code, const char *path, problem *why) {
    FILE *to = fopen(path, "wb");
    if (!to)
        return FAIL(why, "%s: %s", path, strerror(errno));
    fwrite(&VERSION, sizeof VERSION, 1, to);
#define WRITE_TABLE(type, name) write_table(to, code->name.items, code->name.count, sizeof(type));
    IR_TABLES(WRITE_TABLE)
    text names = {0};
    ARRAY_EACH(name, &code->names)
        text_add_bytes(&names, *name, strlen(*name) + 1);
    write_table(to, names.bytes, names.length, 1);
    text_free(&names);
    bool failed = ferror(to);
    return (fclose(to) == 0 && !failed) || FAIL(why, "%s: %s", path, strerror(errno));
}

/* Once `whole` is false, it reads nothing. A zeroed item follows the last. */
static void *read_table(FILE *from, size_t *count, size_t size, bool *whole) {
    uint64_t stated = 0;
    *whole = *whole && fread(&stated, sizeof stated, 1, from) == 1 && stated <= INT32_MAX;
    *count = *whole ? stated : 0;
    void *items = allocate(*count + 1, size);
    *whole = *whole && fread(items, size, *count, from) == *count;
    return items;
}

bool ir_code_read(ir_code *code, const char *path, problem *why) {
    FILE *from = fopen(path, "rb");
    if (!from)
        return FAIL(why, "%s: %s", path, strerror(errno));
    uint64_t version = 0;
    bool whole = fread(&version, sizeof version, 1, from) == 1 && version == VERSION;
#define READ_TABLE(type, name)                                                                     \
    code->name.items = read_table(from, &code->name.count, sizeof(type), &whole);                  \
    code->name.capacity = code->name.count;
    IR_TABLES(READ_TABLE)
    size_t length;
    char *names = read_table(from, &length, 1, &whole);
    for (const char *name = names; name < names + length; name += strlen(name) + 1)
        ARRAY_PUSH(&code->names, intern(name));
    free(names);
    fclose(from);
    return whole || FAIL(why, "cset-llvm belongs to another version of cset; install both again");
}

void ir_code_free(ir_code *code) {
#define FREE_TABLE(type, name) ARRAY_FREE(&code->name);
    IR_TABLES(FREE_TABLE)
    ARRAY_FREE(&code->names);
}

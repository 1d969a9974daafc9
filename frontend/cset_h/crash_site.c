#include "frontend/cset_h/crash_site.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "base/map.h"
#include "base/subprocess.h"
#include "engine/fiber/runner.h"

/* Descriptors are scarce, and a grader loads hundreds of files. */
enum { MAX_KEPT = 32 };

static struct {
    symbol path;
    int descriptor;
} kept[MAX_KEPT];
static size_t remembered;
static map known_sites;
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;

static symbol look_up(int descriptor, size_t offset) {
    word_list line = tool_named("ADDR2LINE", "addr2line");
    word_list_add(&line, "-e/proc/%d/fd/%d", (int)getpid(), descriptor);
    word_list_add(&line, "%zx", offset);
    text said = {0};
    problem ignored;
    symbol site = NULL;
    const char *colon = tool_run(&line, &said, &ignored) == TOOL_SUCCEEDED
                            ? strrchr(text_string(&said), ':')
                            : NULL;
    if (colon && colon[1] >= '1' && colon[1] <= '9')
        site = intern_bytes(said.bytes, (size_t)(colon - said.bytes) + strcspn(colon, " \n"));
    text_free(&said);
    return site;
}

static symbol find_site(const void *instruction) {
    Dl_info library;
    if (!dladdr(instruction, &library))
        return NULL;
    for (size_t i = 0; i < MAX_KEPT; i++)
        if (kept[i].path && strcmp(kept[i].path, library.dli_fname) == 0)
            return look_up(kept[i].descriptor,
                           (uintptr_t)instruction - (uintptr_t)library.dli_fbase);
    return NULL;
}

static const char *site_of(const void *instruction) {
    pthread_mutex_lock(&guard);
    const map_entry *known = map_find(&known_sites, (uintptr_t)instruction);
    symbol site = known ? known->pointer : find_site(instruction);
    map_put(&known_sites, (uintptr_t)instruction)->pointer = (void *)site;
    pthread_mutex_unlock(&guard);
    return site;
}

void remember_library(const char *path) {
    pthread_mutex_lock(&guard);
    size_t slot = remembered++ % MAX_KEPT;
    if (kept[slot].path)
        close(kept[slot].descriptor);
    kept[slot].descriptor = open(path, O_RDONLY | O_CLOEXEC);
    kept[slot].path = kept[slot].descriptor >= 0 ? intern(path) : NULL;
    runner_locate_crashes(site_of);
    pthread_mutex_unlock(&guard);
}

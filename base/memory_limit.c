#include "base/memory_limit.h"

#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

enum { LONGEST_LINE = 4096, KIBIBYTE = 1024 };

/* The two versions of Linux's control groups. */
static const struct {
    const char *controller, *folder, *limit, *used;
} group_kinds[] = {
    {"0::", "/sys/fs/cgroup", "/memory.max", "anon "},
    {":memory:", "/sys/fs/cgroup/memory", "/memory.limit_in_bytes", "total_rss "},
};

/* What follows the label on the first line that has it, in `line`; or NULL. */
static char *find_label(const char *folder, const char *name, const char *label, char *line) {
    char *path = format_string("%s%s", folder, name);
    FILE *file = fopen(path, "re");
    free(path);
    char *found = NULL;
    while (file && !found && fgets(line, LONGEST_LINE, file))
        found = strstr(line, label);
    if (file)
        fclose(file);
    return found ? found + strlen(label) : NULL;
}

static uint64_t number_in(const char *folder, const char *name, const char *label, uint64_t unit,
                          uint64_t otherwise) {
    char line[LONGEST_LINE];
    const char *digits = find_label(folder, name, label, line);
    char *end = NULL;
    uint64_t number = digits ? strtoull(digits, &end, 10) : 0;
    return digits && end != digits ? number * unit : otherwise;
}

static void narrow(uint64_t *room, uint64_t limit, uint64_t used) {
    uint64_t left = limit > used ? limit - used : 0;
    *room = left < *room ? left : *room;
}

/* A group's limit binds all the groups below it. */
static void narrow_to_groups(uint64_t *room, const char *root, size_t kind, uint64_t taken) {
    char line[LONGEST_LINE];
    char *group = find_label(root, "/proc/self/cgroup", group_kinds[kind].controller, line);
    for (char *end = group ? group + strcspn(group, "\n") : NULL; end; end = strrchr(group, '/')) {
        *end = '\0';
        char *folder = format_string("%s%s%s", root, group_kinds[kind].folder, group);
        narrow(room, number_in(folder, group_kinds[kind].limit, "", 1, UINT64_MAX),
               number_in(folder, "/memory.stat", group_kinds[kind].used, 1, taken));
        free(folder);
    }
}

uint64_t free_bytes(const char *root, uint64_t taken) {
    uint64_t room = number_in(root, "/proc/meminfo", "MemAvailable:", KIBIBYTE, UINT64_MAX);
    long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0)
        narrow(&room, (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE), taken);
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
        narrow(&room, space.rlim_cur,
               number_in(root, "/proc/self/status", "VmSize:", KIBIBYTE, taken));
    if (getrlimit(RLIMIT_DATA, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
        narrow(&room, space.rlim_cur,
               number_in(root, "/proc/self/status", "VmData:", KIBIBYTE, taken));
    for (size_t kind = 0; kind < COUNT_OF(group_kinds); kind++)
        narrow_to_groups(&room, root, kind, taken);
    return room;
}

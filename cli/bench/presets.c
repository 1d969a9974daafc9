#include "cli/bench/presets.h"

#include <strings.h>

enum { NOW_AND_THEN = 64 };
#define SP_LISTS "glock,glock-free-search,glock-version,lazy,fine"

static const preset usual = {.algorithms = SP_LISTS,
                             .ranges = "256",
                             .updates = "20",
                             .sample_every = NOW_AND_THEN,
                             .seconds = 0.2};

static const preset presets[] = {
    {.name = "sp-7.2",
     .title = "The lists of the SP report's Fig. 7.2",
     .algorithms = SP_LISTS,
     .ranges = "128,2048",
     .updates = "20",
     .sample_every = NOW_AND_THEN,
     .seconds = 0.2},
    {.name = "harris-6",
     .title = "Harris's Fig. 6: CPU time",
     .algorithms = "glock,valois,harris",
     .ranges = "256,256,1,8192",
     .updates = "100",
     .threads = "1,2,4,8,16",
     .reclaim = "never",
     .also_counted = "valois,harris",
     .shows = SHOW_CPU_TIME,
     .sample_every = NOW_AND_THEN,
     .seconds = 0.1},
    {.name = "harris-7",
     .title = "Harris's Fig. 7: how long operations take",
     .algorithms = "glock,valois,harris",
     .ranges = "256",
     .updates = "100",
     .threads = "8",
     .reclaim = "never",
     .shows = SHOW_LATENCY,
     .sample_every = 1,
     .seconds = 0.2},
    {.name = "vbl",
     .title = "The grid of the VBL paper's Figs. 4 to 6",
     .algorithms = "lazy-textbook,michael,vbl",
     .ranges = "50,200,2000,20000",
     .updates = "0,20,100",
     .sample_every = NOW_AND_THEN,
     .seconds = 0.1},
};

const preset *preset_named(const char *name, problem *why) {
    if (!name)
        return &usual;
    suggestion best = {.typed = name};
    for (const preset *each = presets; each < presets + COUNT_OF(presets); each++) {
        if (strcasecmp(each->name, name) == 0)
            return each;
        suggestion_offer(&best, each->name);
    }
    suggestion_fail(&best, "preset", "there are sp-7.2, harris-6, harris-7 and vbl", why);
    return NULL;
}

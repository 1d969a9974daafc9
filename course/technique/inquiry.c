#include "course/technique/inquiry.h"

#include "base/words.h"
#include "engine/replay/replay.h"

enum { LONGEST_REPLAY = 4000 };

void add_replay_line(text *to, const char *commands) {
    text_add_string(to, "  replay: cset -e ");
    text_add_quoted(to, commands, '\'');
    text_add_string(to, "\n");
}

void add_replay_of(text *to, const recording *run, const char *last) {
    text commands = {0};
    replay_commands(run, NULL, &commands);
    text_add(&commands, "; %s", last);
    if (commands.length <= LONGEST_REPLAY)
        add_replay_line(to, text_string(&commands));
    text_free(&commands);
}

void refute(fact_inquiry *self, fact_set facts, const recording *run, const char *format, ...) {
    FACT_EACH(id, facts & self->open) {
        TEXT_ADD_ARGUMENTS(&self->refutations[id], format);
        text_add_string(&self->refutations[id], "\n");
        if (run)
            add_replay_of(&self->refutations[id], run, "trace --last 30; show");
    }
    self->open &= ~facts;
}

void count_run(fact_inquiry *self, fact_set facts) {
    FACT_EACH(id, facts)
    self->runs[id]++;
}

void fact_inquiry_free(fact_inquiry *self) {
    for (size_t i = 0; i < FACT_COUNT; i++)
        text_free(&self->refutations[i]);
}

#include "cli/session/session.h"

#include "explore/witness/run_audit.h"
#include "sp_audit/audit.h"

struct session {
    recording *run;
    trace_header header; /* of `run` */
    playback *record;
    symbol file;
    bool has_seed, interactive, has_quit;
    uint64_t seed;
    guide guiding;
};

session *session_new(void) {
    return allocate(1, sizeof(session));
}

static void clear(session *self, const char *file) {
    if (self->run) {
        recording_free(self->run);
        trace_header_free(&self->header);
    }
    playback_free(self->record);
    *self = (session){.file = file ? intern(file) : NULL,
                      .interactive = self->interactive,
                      .guiding = self->guiding};
}

void session_free(session *self) {
    session_set_guide(self, (guide){0});
    clear(self, NULL);
    free(self);
}

void session_start_run(session *self, recording *run, const char *file) {
    clear(self, file);
    self->run = run;
    self->header = setup_header(machine_setup(recording_machine(run)));
}

void session_start_playback(session *self, playback *record, const char *file) {
    clear(self, file);
    self->record = record;
}

recording *session_run(const session *self) {
    return self->run;
}

playback *session_playback(const session *self) {
    return self->record;
}

const trace_header *session_header(const session *self) {
    if (self->record)
        return playback_header(self->record);
    return self->run ? &self->header : NULL;
}

const event_list *session_events(const session *self) {
    if (self->record)
        return playback_events(self->record);
    return self->run ? recording_events(self->run) : NULL;
}

const char *session_trace_name(const session *self) {
    return self->file ? self->file : "session";
}

const machine *session_machine(const session *self) {
    return self->run ? recording_machine(self->run) : NULL;
}

const cset_algorithm *session_algorithm(const session *self) {
    return self->run ? machine_setup(session_machine(self))->algorithm : NULL;
}

const uint64_t *session_seed(const session *self) {
    return self->has_seed ? &self->seed : NULL;
}

void session_set_seed(session *self, uint64_t seed) {
    self->has_seed = true;
    self->seed = seed;
}

const guide *session_guide(const session *self) {
    return &self->guiding;
}

void session_set_guide(session *self, guide next) {
    if (self->guiding.end)
        self->guiding.end(self->guiding.context);
    self->guiding = next;
}

bool session_interactive(const session *self) {
    return self->interactive;
}

void session_set_interactive(session *self, bool interactive) {
    self->interactive = interactive;
}

bool session_has_quit(const session *self) {
    return self->has_quit;
}

void session_quit(session *self) {
    self->has_quit = true;
}

bool session_audit(const session *self, algorithm_report *result, problem *why) {
    if (self->run)
        return audit_run(self->run, session_trace_name(self), TRACE_PROPERTIES, result, why);
    return audit_events(session_header(self), session_events(self), session_trace_name(self),
                        TRACE_PROPERTIES, result, why);
}

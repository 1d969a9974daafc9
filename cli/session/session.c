#include "cli/session/session.h"

#include <strings.h>

#include "base/suggest.h"
#include "cli/common/terminal.h"
#include "engine/registry.h"
#include "frontend/user_file.h"

session *session_new(void) {
    return allocate(1, sizeof(session));
}

static void clear(session *self, const char *file) {
    recording_free(self->run);
    trace_header_free(&self->header);
    playback_free(self->record);
    free(self->copies.items);
    *self = (session){.file = file ? intern(file) : NULL,
                      .script = self->script,
                      .interactive = self->interactive,
                      .guiding = self->guiding,
                      .debugging = self->debugging};
    if (file)
        self->copies = (path_list){copy_bytes(&self->file, sizeof self->file), 1, 1};
}

void session_free(session *self) {
    session_set_guide(self, (guide){0});
    clear(self, NULL);
    ARRAY_FREE(&self->debugging.points);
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

const trace_header *session_header(const session *self) {
    if (self->record)
        return &self->record->header;
    return self->run ? &self->header : NULL;
}

const event_list *session_events(const session *self) {
    if (self->record)
        return &self->record->shown;
    return self->run ? recording_events(self->run) : NULL;
}

uint64_t session_moment(const session *self) {
    const event_list *events = session_events(self);
    return events ? hash_more((uintptr_t)events, events->count) : 0;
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

static bool exists_in(const machine *running, uint32_t thread) {
    thread_view view = machine_view(running, thread);
    return view.operation_count || (thread && view.has_result);
}

bool current_thread(const session *self, uint32_t *thread, problem *why) {
    const machine *running = session_machine(self);
    const event_list *events = running ? session_events(self) : &self->record->all;
    *thread = self->thread;
    if (self->has_thread && (!running || exists_in(running, *thread)))
        return true;
    for (size_t i = events->count; i-- > 0;)
        if ((*thread = events->items[i].thread))
            return true;
    for (*thread = 0; running && *thread < machine_threads(running); ++*thread)
        if (exists_in(running, *thread))
            return true;
    return !running || FAIL(why, "there is no thread yet; start one with 'thread A: insert 2'");
}

void session_choose_thread(session *self, uint32_t thread) {
    self->has_thread = true;
    self->thread = thread;
}

void session_note_file(session *self, const char *path) {
    ARRAY_EACH(noted, &self->copies)
        if (*noted == intern(path))
            return;
    ARRAY_PUSH(&self->copies, intern(path));
}

void plan_algorithm_inputs(const char *word, file_plan *plan) {
    if (!word || !is_user_path(word))
        return;
    path_list files = user_algorithm_files(word);
    ARRAY_EACH(path, &files)
        plan_input(plan, *path);
    ARRAY_FREE(&files);
}

void plan_session_inputs(const session *self, file_plan *plan) {
    plan_input(plan, self->script);
    ARRAY_EACH(path, &self->copies)
        plan_input(plan, *path);
    if (self->run)
        plan_algorithm_inputs(algorithm_path(session_algorithm(self)), plan);
}

void session_set_guide(session *self, guide next) {
    if (self->guiding.end)
        self->guiding.end(self->guiding.context);
    self->guiding = next;
}

/* From the word that a user types for an algorithm to the algorithm. */

const cset_algorithm *resolve_algorithm(const session *self, const char *word, problem *why) {
    if (!word) {
        if (!session_algorithm(self))
            problem_set(why, "name an algorithm, such as lazy; 'algorithms' lists them");
        return session_algorithm(self);
    }
    if (is_user_path(word))
        return load_algorithm_file(word, why);
    if (session_algorithm(self) && strcasecmp(session_algorithm(self)->name, word) == 0)
        return session_algorithm(self);
    suggestion best = {.typed = word};
    for (size_t i = 0; i < algorithm_count(); i++) {
        if (strcasecmp(algorithm_at(i)->name, word) == 0)
            return algorithm_at(i);
        suggestion_offer(&best, algorithm_at(i)->name);
    }
    suggestion_fail(&best, "algorithm", "'algorithms' lists them", why);
    return NULL;
}

void print_compiler_messages(text *said) {
    if (said->length)
        print_error("%.*s", (int)said->length - (said->bytes[said->length - 1] == '\n'),
                    said->bytes);
    text_free(said);
}

const cset_algorithm *load_algorithm_file(const char *path, problem *why) {
    text said = {0};
    const cset_algorithm *algorithm = load_user_algorithm(path, &said, why);
    print_compiler_messages(&said);
    return algorithm;
}

const cset_algorithm *choose_spec(const cset_algorithm *algorithm, const char *word, problem *why) {
    text said = {0};
    algorithm = algorithm_with_spec(algorithm, word, &said, why);
    print_compiler_messages(&said);
    return algorithm;
}

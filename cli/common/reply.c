#include "cli/common/reply.h"

reply reply_new(void) {
    return (reply){.json = cJSON_CreateObject()};
}

exit_status reply_send(reply *self, const arguments *given, problem *why) {
    const char *path = flag_value(given, "--json");
    bool written = write_json(path, self->json, why);
    if (written && !is_standard_output(path))
        print_text(&self->words);
    text_free(&self->words);
    return written ? STATUS_FINE : STATUS_BAD_INPUT;
}

exit_status reply_discard(reply *self) {
    text_free(&self->words);
    cJSON_Delete(self->json);
    return STATUS_BAD_INPUT;
}

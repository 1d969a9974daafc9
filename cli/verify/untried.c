#include "cli/verify/untried.h"

#include <inttypes.h>
#include <string.h>

#include "base/json.h"
#include "cli/common/terminal.h"
#include "engine/coverage.h"
#include "engine/registry.h"
#include "frontend/cset_h/twin.h"
#include "frontend/user_file.h"
#include "report/status.h"

bool watch_lines(const cset_algorithm *algorithm) {
    return algorithm_path(algorithm) &&
           (algorithm->plain || (!algorithm_is_stale(algorithm) && twin_begin(algorithm)));
}

void add_unreached(const cset_algorithm *algorithm, algorithm_report *judged) {
    word_list lines = {0};
    if ((algorithm->plain || twin_end()) && judged && coverage_unreached(algorithm, &lines)) {
        judged->more = judged->more ? judged->more : cJSON_CreateObject();
        cJSON *array = cJSON_AddArrayToObject(judged->more, "unreached");
        ARRAY_EACH(line, &lines)
            json_append_string(array, *line);
    }
    word_list_free(&lines);
}

void keep_common_unreached(cJSON **common, const cJSON *part, bool first) {
    const cJSON *theirs = json_member(part, "unreached"), *ours, *other;
    cJSON *both = cJSON_IsArray(theirs) && (first || *common) ? cJSON_CreateArray() : NULL;
    const cJSON *earlier = first ? theirs : *common;
    cJSON_ArrayForEach(ours, earlier) {
        cJSON_ArrayForEach(other, theirs) {
            if (both && cJSON_IsString(ours) && cJSON_Compare(ours, other, true))
                json_append_string(both, ours->valuestring);
        }
    }
    cJSON_Delete(*common);
    *common = both;
}

static uint64_t count_in(const cJSON *object, const char *name) {
    uint64_t count = 0;
    return json_count(object, name, &count) ? count : 0;
}

static void tell_follow_up(text *out, const cJSON *done) {
    if (!cJSON_IsTrue(json_member(done, "complete")))
        return;
    text tried = {0};
    text_add(&tried, "up to %" PRIu64 " threads", count_in(done, "threads"));
    if (count_in(done, "keys"))
        text_add(&tried,
                 cJSON_IsTrue(json_member(done, "bounded")) ? ", the keys 1 to %" PRIu64
                                                            : ", up to %" PRIu64
                                                              " keys, extreme keys",
                 count_in(done, "keys"));
    if (count_in(done, "tallest"))
        text_add(&tried, ", %" PRIu64 " levels", count_in(done, "tallest"));
    if (json_symbol(done, "reclaim") != intern("never"))
        text_add(&tried, ", --reclaim %s", json_symbol(done, "reclaim"));
    text_add_paragraph(
        out, 0, "Beyond those bounds, no failure showed in %s (%s). That is no proof.",
        counted(count_in(done, "runs"), "seeded run", "seeded runs").letters, text_string(&tried));
    if (count_in(done, "unfinished"))
        text_add_paragraph(out, 0, "%s did not end, which may be a livelock at larger bounds.",
                           counted(count_in(done, "unfinished"), "more run", "more runs").letters);
    text_free(&tried);
}

static void tell_limit(text *out, const cJSON *limit) {
    symbol words = json_symbol(limit, "text"), at = json_symbol(limit, "at");
    symbol replay = json_symbol(limit, "replay");
    text_add_paragraph(out, 0, "A limit, not a failure: %s.", json_symbol(limit, "limit"));
    if (!words || !replay)
        return;
    text details = {0};
    text_add(&details, "  %.*s", (int)strcspn(words, "\n"), words);
    if (at && !strstr(details.bytes, at))
        text_add(&details, " (%s)", at);
    text_add_line(out, DIM, "%s", details.bytes);
    text_clear(&details);
    text_add_quoted(&details, replay, '\'');
    text_add_line(out, DIM, "  replay: cset -e %s", details.bytes);
    text_free(&details);
}

static void tell_unreached(text *out, const cJSON *lines) {
    int count = cJSON_GetArraySize(lines);
    if (!count)
        return;
    text places = {0};
    const cJSON *line;
    cJSON_ArrayForEach(line, lines) {
        text_add(&places, "%s%s", places.length ? ", " : "", line->valuestring);
    }
    text_add_paragraph(out, 0, "%s never ran, so no verdict covers %s: %s",
                       counted((unsigned)count, "line", "lines").letters, count > 1 ? "them" : "it",
                       text_string(&places));
    text_free(&places);
}

void print_untried(const algorithm_report *judged) {
    if (main_violation(judged, 0) != PROPERTY_COUNT)
        return;
    text out = {0};
    tell_follow_up(&out, json_member(judged->more, "follow_up"));
    const cJSON *limit;
    cJSON_ArrayForEach(limit, json_member(judged->more, "limits")) {
        tell_limit(&out, limit);
    }
    tell_unreached(&out, json_member(judged->more, "unreached"));
    if (out.length)
        print_safe("\n");
    print_text(&out);
}

/* merge: one report from those of a search's shards. */

#include "cli/command.h"
#include "cli/page_runs.h"
#include "cli/verify/report_reader.h"
#include "cli/verify/untried.h"
#include "cli/view/verification.h"
#include "report/shards.h"

static bool read_shard(const char *path, shard_list *shards, cJSON **unreached, problem *why) {
    cJSON *document = report_document_load(path, why);
    if (!document)
        return false;
    const cJSON *algorithms = json_member(document, "algorithms");
    shard next = {.path = path};
    bool sound =
        (cJSON_GetArraySize(algorithms) == 1 && shard_label_read(algorithms->child, &next.label)) ||
        FAIL(why, "it is no shard's report: those come from 'verify --shard I/N'");
    sound = sound && algorithm_report_read(algorithms->child, &next.judged, why);
    if (sound)
        keep_common_unreached(unreached, algorithms->child, !shards->count);
    cJSON_Delete(document);
    if (!sound)
        return FAIL(why, "%s: %s", path, why->message);
    ARRAY_PUSH(shards, next);
    return true;
}

/* As `verify` would have, had it not been split. */
static exit_status present_whole(shard_list *shards, cJSON *unreached, const arguments *given,
                                 problem *why) {
    property_set named = 0, checked = shards->items[0].judged.checked;
    ARRAY_EACH(part, shards)
        named |= part->label.named;
    report_options options = {.runs = replayed_runs(NULL)};
    if (!report_options_read(given, named ? checked : TRACE_PROPERTIES, &options, why))
        return STATUS_BAD_INPUT;
    text cut = {0};
    report shown = {0};
    ARRAY_PUSH(&shown, shards_join(shards, &cut));
    algorithm_report *whole = shown.items;
    if (unreached)
        cJSON_AddItemReferenceToObject(more_members(whole), "unreached", unreached);
    /* A shard of release 0.1.0 does not say what --check named, but nobody names all that is usual.
     */
    property_set usual =
        PROPERTY_BIT(LINEARIZABILITY) | PROPERTY_BIT(LOCK_FREEDOM) | PROPERTY_BIT(WAIT_FREEDOM);
    options.unasked = named ? ~named : usual & ~checked ? 0 : checked;
    const char *cause = cut.length ? cut.bytes : NULL;
    print_verification(&shown.items[0], &options, named, cause);
    exit_status status = conclude_verification(&shown, options, cause, why);
    if (status != STATUS_BAD_INPUT && !is_standard_output(options.json) &&
        !is_standard_output(options.html))
        print_untried(whole);
    report_free(&shown);
    text_free(&cut);
    return status;
}

static exit_status run_merge(session *current, const arguments *given, problem *why) {
    (void)current;
    shard_list shards = {0};
    cJSON *unreached = NULL;
    bool sound = true;
    ARRAY_EACH(path, &given->words)
        sound = sound && read_shard(*path, &shards, &unreached, why);
    exit_status status = sound && shards_check(&shards, why)
                             ? present_whole(&shards, unreached, given, why)
                             : STATUS_BAD_INPUT;
    ARRAY_EACH(part, &shards)
        algorithm_report_free(&part->judged);
    ARRAY_FREE(&shards);
    cJSON_Delete(unreached);
    return status;
}

COMMAND(merge, .name = "merge", .group = GROUP_JUDGE, .rank = 31, .usage = "REPORT...",
        .summary = "join the reports of a search's shards",
        .help = "Each comes from 'verify --shard I/N --json FILE'. Give each of the N exactly\n"
                "once. They must be from the same code, bounds and checks. The result is\n"
                "complete only if every shard ran to its end.\n"
                "\n"
                "--html plays each witness again, which compiles and runs any .c file it names.\n",
        .examples = "merge 1.json 2.json 3.json\n", .flags = FLAGS(REPORT_FLAGS),
        .takes = {ARG_FILE}, .least = 1, .most = ANY_NUMBER, .run = run_merge);

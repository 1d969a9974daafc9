/* `explain`: each file of cli/assets/explain/ is a topic, named after the file. */
#include <string.h>
#include <strings.h>

#include "base/embedded.h"
#include "cli/command.h"
#include "cli/common/article.h"
#include "cli/common/reply.h"
#include "report/properties.h"

#define FOLDER "cli/assets/explain/"
#define SUFFIX ".md"

typedef struct {
    symbol name;
    const char *source;
} topic;
typedef ARRAY(topic) topic_list;

static property_id rank_of(const topic *of) {
    property_id id;
    return property_named(of->name, &id) ? id : PROPERTY_COUNT;
}

/* Properties in the order of their table, then the other notions. */
static int compare_topics(const void *one, const void *other) {
    int by_rank = (int)rank_of(one) - (int)rank_of(other);
    return by_rank ? by_rank : strcmp(((const topic *)one)->name, ((const topic *)other)->name);
}

static topic_list all_topics(void) {
    topic_list topics = {0};
    for (const embedded_file *file = embedded_files; file->path; file++) {
        if (!starts_with(file->path, FOLDER))
            continue;
        const char *name = file->path + strlen(FOLDER);
        ARRAY_PUSH(&topics,
                   (topic){intern_bytes(name, strlen(name) - strlen(SUFFIX)), file->bytes});
    }
    ARRAY_SORT(&topics, compare_topics);
    return topics;
}

static void describe_topic(const topic *which, const article *parsed, cJSON *object) {
    json_add_string(object, "topic", which->name);
    json_add_string(object, "title", text_string(&parsed->title));
}

static void list_topics(const topic_list *topics, reply *out) {
    size_t widest = 0;
    ARRAY_EACH(each, topics)
        widest = strlen(each->name) > widest ? strlen(each->name) : widest;
    cJSON *array = cJSON_AddArrayToObject(out->json, "topics");
    ARRAY_EACH(each, topics) {
        article parsed = article_parse(each->source);
        describe_topic(each, &parsed, json_append_object(array));
        text_add(&out->words, "  %-*s  %s\n", (int)widest, each->name, text_string(&parsed.title));
        article_free(&parsed);
    }
}

static void teach(const topic *which, reply *out) {
    article parsed = article_parse(which->source);
    text_add_line(&out->words, BOLD, "%s: %s", which->name, text_string(&parsed.title));
    view_article(&out->words, &parsed);
    describe_topic(which, &parsed, out->json);
    cJSON_AddItemToObject(out->json, "sections", article_sections_json(&parsed));
    article_free(&parsed);
}

/* "6" is SP6. */
static const topic *find_topic(const topic_list *topics, const char *word, problem *why) {
    suggestion best = {.typed = word};
    ARRAY_EACH(each, topics) {
        if (strcasecmp(each->name, word) == 0 ||
            (rank_of(each) <= SP10 && strcmp(each->name + strlen("SP"), word) == 0))
            return each;
        suggestion_offer(&best, each->name);
    }
    suggestion_fail(&best, "topic", "`explain` lists them", why);
    return NULL;
}

static exit_status explain(session *current, const arguments *given, problem *why) {
    (void)current;
    topic_list topics = all_topics();
    const topic *asked =
        given->words.count ? find_topic(&topics, given->words.items[0], why) : NULL;
    reply out = reply_new();
    if (asked)
        teach(asked, &out);
    else
        list_topics(&topics, &out);
    ARRAY_FREE(&topics);
    return asked || !given->words.count ? reply_send(&out, given, why) : reply_discard(&out);
}

COMMAND(explain, .name = "explain", .group = GROUP_LOOK_UP, .rank = 20, .usage = "[TOPIC]",
        .summary = "teach a property: the rule, why it matters, who keeps and breaks it",
        .help = "A topic has a plain claim, examples and the exact rule. The examples are\n"
                "commands to paste. With no TOPIC, lists the topics.\n",
        .examples = "explain SP6\nexplain linearizability\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_PROPERTY}, .most = 1, .run = explain);

/* Everything that reads a script before a command runs: the encoding, words, flags, numbers, and
 * the notation of programs and schedules. What is printed must read back the same. */
#include <string.h>

#include "base/encoding.h"
#include "cli/common/script.h"
#include "engine/replay/notation.h"
#include "report/property_list.h"

static const flag *const flags =
    FLAGS(FLAG("--initial", "KEYS", ARG_LIST, ""), REPEATED_FLAG("--thread", "OPS", ARG_TEXT, ""),
          FLAG("--check", "LIST", ARG_PROPERTY, ""), FLAG("--time", "LIMIT", ARG_TEXT, ""),
          FLAG("--memory", "LIMIT", ARG_TEXT, ""), FLAG("--threads", "T", ARG_NUMBER, ""),
          SWITCH("--first", ""));

static const cset_algorithm subject = {
    .name = "subject",
    .operations = (const cset_operation[]){{"insert", NULL, true, false},
                                           {"delete", NULL, true, false},
                                           {"search", NULL, true, true},
                                           {"size", NULL, false, true},
                                           {0}},
};

static void require(bool truth) {
    if (!truth)
        abort();
}

static void check_quoting(const char *word) {
    text line = {0};
    text_add_string(&line, "use ");
    script_add_word(&line, word);
    script rest = script_of(line.bytes, line.length);
    statement again;
    problem why;
    require(script_next(&rest, &again, &why) == SCRIPT_COMMAND && again.words.count == 2 &&
            strcmp(again.words.items[1], word) == 0);
    word_list_free(&again.words);
    text_free(&line);
}

static void check_program(const char *words) {
    program first = {0}, second = {0};
    text printed = {0};
    problem why;
    if (parse_program(&subject, words, &first, &why)) {
        print_program(&printed, first.items, first.count);
        require(parse_program(&subject, printed.bytes, &second, &why) &&
                second.count == first.count &&
                memcmp(first.items, second.items, first.count * sizeof(operation)) == 0);
    }
    text_free(&printed);
    ARRAY_FREE(&first);
    ARRAY_FREE(&second);
}

static void check_schedule(const char *words) {
    schedule first = {0}, second = {0};
    text printed = {0};
    problem why;
    if (parse_schedule(words, &first, &why)) {
        print_schedule(&printed, &first);
        require(parse_schedule(text_string(&printed), &second, &why) &&
                second.count == first.count);
        for (size_t i = 0; i < first.count; i++)
            require(first.items[i].thread == second.items[i].thread &&
                    first.items[i].steps == second.items[i].steps);
    }
    text_free(&printed);
    ARRAY_FREE(&first);
    ARRAY_FREE(&second);
}

static void read_values(const arguments *given) {
    problem why;
    key_list keys = {0};
    double seconds = 1;
    uint64_t bytes = 1;
    int64_t threads = 1;
    property_set checks = 0;
    flag_keys(given, "--initial", &keys, &why);
    parse_key_words(&given->words, 0, &keys, &why);
    ARRAY_EACH(key, &keys)
        require(*key >= -LARGEST_INTEGER && *key <= LARGEST_INTEGER);
    ARRAY_FREE(&keys);
    require(!flag_seconds(given, "--time", &seconds, &why) || seconds > 0);
    require(!flag_bytes(given, "--memory", &bytes, &why) || bytes > 0);
    require(!flag_integer(given, "--threads", 1, 8, &threads, &why) ||
            (threads >= 1 && threads <= 8));
    if (flag_given(given, "--check"))
        properties_parse(flag_value(given, "--check"), TRACE_PROPERTIES, &checks, &why);
}

static void read_command(const word_list *words) {
    ARRAY_EACH(word, words)
        check_quoting(*word);
    char *joined = join_words(words, 1);
    check_program(joined);
    check_schedule(joined);
    free(joined);
    arguments given;
    problem why;
    if (arguments_parse(flags, words->count - 1, words->items + 1, &given, &why)) {
        read_values(&given);
        arguments_free(&given);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    text_decoder decoder = {0};
    text plain = {0};
    problem why;
    if (decode_text(&decoder, data, size, &plain, &why)) {
        /* Exactly as long as the text, so that reading past its end is caught. */
        char *bytes = copy_bytes(text_string(&plain), plain.length);
        script rest = script_of(bytes, plain.length);
        for (statement next; script_next(&rest, &next, &why) == SCRIPT_COMMAND;) {
            read_command(&next.words);
            word_list_free(&next.words);
        }
        free(bytes);
    }
    text_free(&plain);
    return 0;
}

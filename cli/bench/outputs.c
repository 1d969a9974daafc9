#include "cli/bench/outputs.h"

#include "cli/view/sheet.h"

static const char *const output_flags[] = {"--json", "--csv", "--svg"};

static bool is_scalar(const cJSON *member) {
    return !cJSON_IsObject(member) && !cJSON_IsArray(member);
}

static void add_value(sheet *table, const cJSON *member) {
    if (cJSON_IsNumber(member))
        sheet_add(table, "%.10g", member->valuedouble);
    else if (cJSON_IsBool(member))
        sheet_add(table, "%s", cJSON_IsTrue(member) ? "true" : "false");
    else
        sheet_add(table, "%s", cJSON_IsString(member) ? member->valuestring : "");
}

static void add_csv(text *out, const cJSON *results) {
    sheet table = {0};
    const cJSON *row, *member;
    sheet_begin_row(&table);
    cJSON_ArrayForEach(member, results->child) if (is_scalar(member))
        sheet_add(&table, "%s", member->string);
    cJSON_ArrayForEach(row, results) {
        sheet_begin_row(&table);
        cJSON_ArrayForEach(member, row) if (is_scalar(member)) add_value(&table, member);
    }
    view_csv(out, &table);
    sheet_free(&table);
}

/* A file that cannot be written costs none of the other forms. */
bool send_outputs(const arguments *given, reply *said, figure *plots, problem *why) {
    text forms[COUNT_OF(output_flags)] = {0};
    text_add_json(&forms[0], said->json);
    add_csv(&forms[1], cJSON_GetObjectItem(said->json, "results"));
    view_figure(&forms[2], plots);
    bool written = true, data_instead = false;
    for (size_t i = 0; i < COUNT_OF(output_flags); i++) {
        const char *path = flag_value(given, output_flags[i]);
        data_instead |= is_standard_output(path);
        written &= !path || write_text(path, &forms[i], why);
        text_free(&forms[i]);
    }
    if (!data_instead)
        print_text(&said->words);
    text_free(&said->words);
    cJSON_Delete(said->json);
    figure_free(plots);
    return written;
}

static short_number scaled(double number, const char *const *units) {
    for (; units[1] && number >= 999.5; units++)
        number /= 1000;
    short_number out;
    int decimals = number >= 99.95 ? 0 : number >= 9.995 ? 1 : 2;
    snprintf(out.letters, sizeof out.letters, "%.*f%s", decimals, number, *units);
    return out;
}

short_number shortened(double number) {
    return scaled(number, (const char *const[]){"", "k", "M", "G", NULL});
}

short_number as_duration(double nanoseconds) {
    return scaled(nanoseconds, (const char *const[]){" ns", " us", " ms", " s", NULL});
}

void add_workload(text *out, int64_t range, unsigned update_percent) {
    text_add_string(out, "range ");
    text_add_count(out, (unsigned long long)range, "", "");
    text_add(out, ", %u%% updates", update_percent);
}

void add_bar(text *out, double share, size_t width) {
    static const char *const eighths[] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
    size_t length = share > 0 ? 1 + (size_t)(share * (double)(width * 8 - 1)) : 0;
    text bar = {0};
    for (; length >= 8; length -= 8)
        text_add_string(&bar, "█");
    text_add_styled(out, CYAN, "%s%s", text_string(&bar), eighths[length]);
    text_free(&bar);
}

#include "cli/view/report.h"

#include <string.h>

#include "base/output.h"

bool report_options_read(const arguments *given, property_set all, report_options *options,
                         problem *why) {
    options->json = flag_value(given, "--json");
    options->html = flag_value(given, "--html");
    if (options->json && options->html && strcmp(options->json, options->html) == 0)
        return FAIL(why, "--json and --html cannot both write to %s", options->json);
    for (size_t use = 0; flag_value_at(given, "--require", use); use++)
        if (!properties_parse(flag_value_at(given, "--require", use), all, &options->required, why))
            return FAIL(why, "--require: %s", why->message);
    return true;
}

/* A property that was not checked is untested. */
static verdict verdict_of(const algorithm_report *judged, property_id id) {
    return has_property(judged->checked, id) ? judged->findings[id].verdict : UNTESTED;
}

static bool misses_requirement(verdict found) {
    return found == VIOLATED || found == UNTESTED;
}

static exit_status status_of(verdict found, bool required, bool fatal) {
    if (required ? misses_requirement(found) : fatal && found == VIOLATED)
        return STATUS_FAILED;
    return found == UNKNOWN ? STATUS_NO_ANSWER : STATUS_FINE;
}

exit_status report_status(const report *judged, const report_options *options) {
    exit_status status = options->cut_short ? STATUS_NO_ANSWER : STATUS_FINE;
    for (size_t row = 0; row < judged->count; row++) {
        const algorithm_report *algorithm = &judged->items[row];
        bool excused = options->remarks && options->remarks[row].broken_on_purpose;
        PROPERTY_EACH(id, algorithm->checked | options->required)
            status = worse_status(status, status_of(verdict_of(algorithm, id),
                                                    has_property(options->required, id),
                                                    property_of(id)->fails_run && !excused));
    }
    return status;
}

static void print_report(const report *shown, const report_options *options) {
    text out = {0};
    if (options->layout != LAYOUT_USUAL || shown->count > 1)
        view_matrix(&out, shown, options->remarks);
    if (options->layout == LAYOUT_MATRIX) {
        view_coverage(&out, shown);
    } else {
        ARRAY_EACH(algorithm, shown) {
            text_add_string(&out, out.length ? "\n" : "");
            view_findings(&out, algorithm);
        }
    }
    print_text(&out);
}

static void print_unmet(const algorithm_report *judged, property_set required) {
    text unmet = {0};
    PROPERTY_EACH(id, required) {
        if (!misses_requirement(verdict_of(judged, id)))
            continue;
        text_add(&unmet, "%s%s is %s", unmet.length ? ", " : "", property_of(id)->name,
                 verdict_name(verdict_of(judged, id)));
        if (!has_property(judged->checked, id)) /* so no row has said what it needs */
            text_add(&unmet, " (it needs %s)", property_of(id)->needs);
    }
    if (unmet.length)
        print_error("%s does not meet --require: %s", judged->name, text_string(&unmet));
    text_free(&unmet);
}

exit_status present_report(const report *shown, const report_options *options, problem *why) {
    bool data_instead = is_standard_output(options->json) || is_standard_output(options->html);
    if (!data_instead && options->layout != LAYOUT_NOTHING && shown->count)
        print_report(shown, options);
    ARRAY_EACH(algorithm, shown) {
        ARRAY_EACH(warning, &algorithm->warnings)
            print_warning("%s", *warning);
        print_unmet(algorithm, options->required);
    }
    if (options->json && !write_json(options->json, report_to_json(shown, options->remarks), why))
        return STATUS_BAD_INPUT;
    if (options->html && !write_page(options->html, shown, report_to_json(shown, options->remarks),
                                     options->runs, why))
        return STATUS_BAD_INPUT;
    return flush_standard_output(why) ? report_status(shown, options) : STATUS_BAD_INPUT;
}

#include "cli/verify/orders.h"

#include "base/json.h"
#include "cli/common/source_line.h"
#include "cli/common/terminal.h"
#include "explore/orders/advice.h"
#include "explore/orders/weaken.h"

enum { ADVICE_SECONDS = 30, ADVICE_SEARCHES = 1000, MARGIN = 2 };

static const char *const order_names[] = {
    [CSET_NOT_ATOMIC] = "plain", [CSET_VOLATILE] = "volatile", [CSET_RELAXED] = "relaxed",
    [CSET_ACQUIRE] = "acquire",  [CSET_RELEASE] = "release",   [CSET_ACQ_REL] = "acq_rel",
    [CSET_SEQ_CST] = "seq_cst",
};

static const struct {
    const char *name;
    event_kind event;
} kinds[] = {
    [SITE_LOAD] = {"load", EV_READ},    [SITE_STORE] = {"store", EV_WRITE},
    [SITE_UPDATE] = {"update", EV_RMW}, [SITE_CAS] = {"CAS", EV_CAS},
    [SITE_FENCE] = {"fence", EV_FENCE},
};

static void describe_changes(cJSON *object, const char *name, const order_change_list *changes) {
    cJSON *array = cJSON_AddArrayToObject(object, name);
    ARRAY_EACH(change, changes) {
        const order_site *site = &change->site;
        cJSON *item = json_append_object(array);
        json_add_string(item, "at", source_position(site->at));
        json_add_string(item, "access", site->kind == SITE_CAS ? "cas" : kinds[site->kind].name);
        json_add_string(item, "from", order_names[site->written.order]);
        json_add_string(item, "to", order_names[change->instead.order]);
        if (site->kind != SITE_CAS)
            continue;
        json_add_string(item, "failure_from", order_names[site->written.failure_order]);
        json_add_string(item, "failure_to", order_names[change->instead.failure_order]);
    }
}

static symbol tell_ordering(site_kind kind, ordering orders) {
    if (kind == SITE_FENCE && orders.order == CSET_RELAXED)
        return "none";
    if (kind != SITE_CAS || orders.failure_order == orders.order)
        return order_names[orders.order];
    return intern_format("%s (%s on failure)", order_names[orders.order],
                         order_names[orders.failure_order]);
}

static void view_changes(text *out, const order_change_list *changes) {
    size_t width = 0;
    ARRAY_EACH(change, changes)
        width = widen_for(width, source_position(change->site.at));
    ARRAY_EACH(change, changes) {
        const order_site *site = &change->site;
        text_add_styled(out, PLAIN, "%*s%s", MARGIN, "", source_position(site->at));
        text_pad(out, MARGIN + width + MARGIN);
        text_add_line(out, BOLD, "%s: %s → %s%s", kinds[site->kind].name,
                      tell_ordering(site->kind, site->written),
                      site->written.order < CSET_RELAXED ? "atomic, " : "",
                      tell_ordering(site->kind, change->instead));
        char *line = source_line(source_position(site->at), kinds[site->kind].event);
        if (line)
            text_add_line(out, DIM, "%*s%s", (int)(MARGIN + width + MARGIN), "", line);
        free(line);
    }
}

static const char *tell_size(const order_advice *advice) {
    if (advice->changes.count == 1)
        return "No weaker order would do.";
    if (!advice->smallest)
        return "None can be left out or weaker, but some other, smaller set may do.";
    return advice->avoids_seq_cst
               ? "Short of seq_cst, no fewer changes would do, nor a weaker order in any."
               : "No fewer changes would do, nor a weaker order in any.";
}

static void view_advice(text *out, const order_advice *advice, memory_model model) {
    size_t count = advice->changes.count;
    text_add_string(out, "\n");
    if (!count) {
        text_add_paragraph(out, 0, "No orders were found that mend this: %s.",
                           advice->note.message);
        return;
    }
    text_add_paragraph(out, 0, "Under sc that scenario does not fail. To mend it, strengthen %s:",
                       counted(count, "access", "accesses").letters);
    view_changes(out, &advice->changes);
    if (model == MODEL_TSO)
        text_add_paragraph(out, 0, "On x86, a seq_cst store is a store and then a fence.");
    const char *size = tell_size(advice);
    if (advice->confirmed)
        text_add_paragraph(out, 0, "Searched again with %s, it has no failure in these bounds. %s",
                           count == 1 ? "that" : "those", size);
    else
        text_add_paragraph(out, 0,
                           "That mends the scenarios seen to fail, but the whole search has not "
                           "confirmed it, since %s. %s",
                           advice->note.message, size);
}

void add_advice(const verify_options *options, double deadline, search_result *result, text *out) {
    order_advice advice;
    advice_budget budget = {deadline ? seconds_until(deadline) : ADVICE_SECONDS, ADVICE_SEARCHES};
    if (!advise_orders(options, result, budget, &advice))
        return;
    cJSON *object = cJSON_AddObjectToObject(more_members(&result->report), "advice");
    describe_changes(object, "strengthen", &advice.changes);
    cJSON_AddBoolToObject(object, "smallest", advice.smallest);
    cJSON_AddBoolToObject(object, "confirmed", advice.confirmed);
    json_add_string(object, "note", advice.confirmed ? NULL : advice.note.message);
    view_advice(out, &advice, options->search.scene.start.model);
    order_advice_free(&advice);
}

static void view_weakening(text *out, const weakening *found, memory_model model) {
    size_t tried = found->weaker.count + found->undecided.count + found->needed;
    if (!tried)
        text_add_paragraph(out, 0, "No access that ran has an order that %s lets be weaker.",
                           memory_model_name(model));
    else if (orders_are_weakest(found) == HELD)
        text_add_paragraph(out, 0,
                           "No order can be weakened under %s: of %zu tried, each is needed.",
                           memory_model_name(model), tried);
    if (found->weaker.count) {
        text_add_paragraph(
            out, 0, "Within these bounds, %zu of %s can be weakened under %s:", found->weaker.count,
            counted(tried, "order", "orders").letters, memory_model_name(model));
        view_changes(out, &found->weaker);
        text_add_paragraph(
            out, 0,
            "Each was tried alone, so make one change and verify again. Two together "
            "may fail, and so may one at larger bounds%s.",
            model == MODEL_TSO ? " or on another processor than x86" : "");
    }
    if (found->undecided.count) {
        text_add_paragraph(out, 0, "There is no answer on these, since %s:", found->cause.message);
        view_changes(out, &found->undecided);
    }
}

exit_status add_weakening(const verify_options *options, double deadline, search_result *result,
                          text *out) {
    cJSON *object = cJSON_AddObjectToObject(more_members(&result->report), "weaken");
    verify_options again = *options;
    again.search.seconds = seconds_until(deadline);
    weakening found;
    problem why;
    text_add_string(out, "\n");
    if (!weaken_orders(&again, &found, &why)) {
        cJSON_AddFalseToObject(object, "complete");
        json_add_string(object, "note", why.message);
        text_add_paragraph(out, 0, "No weaker order was tried, since %s.", why.message);
        return STATUS_NO_ANSWER;
    }
    bool complete = !found.undecided.count;
    cJSON_AddBoolToObject(object, "complete", complete);
    json_add_string(object, "note", complete ? NULL : found.cause.message);
    describe_changes(object, "weaker", &found.weaker);
    describe_changes(object, "undecided", &found.undecided);
    json_add_count(object, "needed", found.needed);
    view_weakening(out, &found, options->search.scene.start.model);
    weakening_free(&found);
    return complete ? STATUS_FINE : STATUS_NO_ANSWER;
}

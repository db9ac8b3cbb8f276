#include "client/square/report.h"

#include "core/study/standard.h"

json_t *lk_count_json(uint64_t count)
{
    return json_integer((json_int_t)count);
}

static json_t *cycle_structure_json(const lk_theta *theta)
{
    LK_AUTO(lk_buf) text = {0};
    lk_cycle_structure_print(&text, theta);
    return text.failed ? NULL : json_string(lk_buf_text(&text));
}

json_t *lk_entry_json(lk_entry entry)
{
    return json_pack("[iii]", entry.at[0] + 1, entry.at[1] + 1, entry.at[2] + 1);
}

json_t *lk_theta_facts_json(const lk_theta *theta)
{
    const uint64_t order = lk_theta_order(theta);
    json_t *facts = json_object();
    lk_json_set(&facts, "theta", lk_theta_json(theta));
    lk_json_set(&facts, "kind", json_string(lk_theta_kind_name(lk_theta_kind_of(theta))));
    lk_json_set(&facts, "order",
                order == 0 || order > INT64_MAX ? json_null() : lk_count_json(order));
    lk_json_set(&facts, "cycle_structure", cycle_structure_json(theta));
    return facts;
}

size_t lk_member_count(const json_t *object, const char *key)
{
    return (size_t)json_integer_value(json_object_get(object, key));
}

void lk_add_entry(lk_buf *out, const json_t *entry, size_t order)
{
    int at[3];
    for (size_t i = 0; i < 3; i++) {
        at[i] = (int)json_integer_value(json_array_get(entry, i));
    }
    lk_buf_printf(out, order <= 9 ? "%d%d%d" : "(%d,%d,%d)", at[0], at[1], at[2]);
}

void lk_add_entries(lk_buf *out, const json_t *entries, size_t order)
{
    lk_buf_add_text(out, json_array_size(entries) == 0 ? "{}" : "");
    for (size_t i = 0; i < json_array_size(entries); i++) {
        lk_buf_add_text(out, i == 0 ? "" : " ");
        lk_add_entry(out, json_array_get(entries, i), order);
    }
}

lk_status lk_report_print(const lk_args *args, json_t *report, lk_report_view view,
                          const void *context, lk_error *err)
{
    json_auto_t *owned = report;
    if (args->json || owned == NULL) {
        return lk_print_json(owned, err);
    }
    LK_AUTO(lk_buf) text = {0};
    view(&text, owned, context);
    return lk_print(&text, err);
}

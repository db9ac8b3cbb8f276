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

void lk_add_square_line(lk_buf *out, const json_t *rows)
{
    const size_t order = json_array_size(rows);
    for (size_t cell = 0; cell < order * order; cell++) {
        const json_t *symbol = json_array_get(json_array_get(rows, cell / order), cell % order);
        lk_buf_add_text(out, cell % order == 0 ? (cell == 0 ? "" : "/") : order > 9 ? " " : "");
        lk_buf_printf(out, "%d", (int)json_integer_value(symbol));
    }
    lk_buf_add_byte(out, '\n');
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

typedef struct {
    lk_report_view view;
    const lk_square_list *list;
} each_square;

static void show_each(lk_buf *out, const json_t *report, const void *context)
{
    const each_square *each = context;
    for (size_t i = 0; i < each->list->count; i++) {
        const json_t *one = json_array_get(json_object_get(report, "squares"), i);
        lk_buf_printf(out, "%sSquare %zu: ", i == 0 ? "" : "\n", i + 1);
        lk_add_square_line(out, json_object_get(one, "square"));
        each->view(out, one, &each->list->squares[i]);
    }
}

lk_status lk_reports_print(const lk_args *args, json_t *reports, lk_report_view view,
                           const lk_square_list *list, lk_error *err)
{
    json_auto_t *owned = reports;
    if (list->count == 1) {
        return lk_report_print(args, json_incref(json_array_get(owned, 0)), view, list->squares,
                               err);
    }
    json_t *squares = json_array();
    for (size_t i = 0; i < list->count; i++) {
        json_t *one = json_incref(json_array_get(owned, i));
        lk_json_set(&one, "square", lk_square_json(&list->squares[i]));
        lk_json_append(&squares, one);
    }
    json_t *report = json_object();
    lk_json_set(&report, "squares", squares);
    return lk_report_print(args, report, show_each, &(each_square){view, list}, err);
}

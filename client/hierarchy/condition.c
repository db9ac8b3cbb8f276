#include "client/hierarchy/condition.h"

#include <stdio.h>
#include <string.h>

#include "host/cli/output.h"
#include "proto/text/span.h"

static const struct {
    const char *fault;
    const char *word;
    const char *obstacle;
} faults[] = {
    {"damaged", "damaged",
     "The dealer's copy is damaged. Run 'latinkeyd check', and restore a backup."},
    {"erased", "erased", "The deal is retired, and the dealer's sealed secret is erased."},
    {"locked_out", "locked out", "Nobody can recover: the shares still in force are not enough."},
};

static size_t find_fault(const json_t *deal)
{
    size_t i = 0;
    while (i < LK_COUNT(faults) && strcmp(faults[i].fault, lk_member_text(deal, "fault")) != 0) {
        i++;
    }
    return i;
}

const char *lk_condition_word(const json_t *deal)
{
    const size_t found = find_fault(deal);
    if (found < LK_COUNT(faults)) {
        return faults[found].word;
    }
    return lk_member_text(deal, json_is_string(json_object_get(deal, "fault")) ? "fault" : "state");
}

const char *lk_condition_obstacle(const json_t *deal)
{
    const size_t found = find_fault(deal);
    if (found < LK_COUNT(faults)) {
        return faults[found].obstacle;
    }
    return strcmp(lk_member_text(deal, "state"), "retired") == 0
               ? "The deal is retired: the dealer no longer recovers it."
               : NULL;
}

static bool ends_enforcement(const json_t *mark)
{
    return json_is_true(json_object_get(mark, "ends_enforcement"));
}

bool lk_condition_exposed(const json_t *deal)
{
    const json_t *marks = json_object_get(deal, "exposure");
    for (size_t i = 0; i < json_array_size(marks); i++) {
        if (ends_enforcement(json_array_get(marks, i))) {
            return true;
        }
    }
    return false;
}

void lk_condition_add_marks(lk_buf *out, const json_t *deal)
{
    const json_t *marks = json_object_get(deal, "exposure");
    for (size_t i = 0; i < json_array_size(marks); i++) {
        const json_t *mark = json_array_get(marks, i);
        lk_add_field(out, ends_enforcement(mark) ? "Exposed" : "Note",
                     lk_member_text(mark, "text"));
    }
}

static void add_span(lk_buf *out, const char *name, const json_t *seconds, const char *rest)
{
    if (json_integer_value(seconds) > 0) {
        char text[160];
        snprintf(text, sizeof text, "%s %s", lk_span_text(json_integer_value(seconds)).text, rest);
        lk_add_field(out, name, text);
    }
}

void lk_condition_add_rules(lk_buf *out, const json_t *deal)
{
    if (json_is_true(json_object_get(deal, "blind"))) {
        lk_add_field(out, "Blind", "the dealer never sees a share or the secret");
    }
    json_t *recoverers = json_object_get(deal, "recoverers");
    const char *name = NULL;
    const json_t *key = NULL;
    json_object_foreach(recoverers, name, key)
    {
        LK_AUTO(lk_buf) text = {0};
        lk_buf_printf(&text, "%s, %s", name, json_is_string(key) ? json_string_value(key) : "");
        lk_add_field(out, "Recoverer", lk_buf_text(&text));
        out->failed |= text.failed;
    }
    add_span(out, "Delay", json_object_get(deal, "delay"),
             "from a quorum to its result, in which any holder can veto");
    add_span(out, "Drill due", json_object_get(deal, "drill_every"), "after the last one");
}

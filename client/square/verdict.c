#include "client/square/verdict.h"

#include <string.h>

#include "core/engine/complete.h"
#include "core/engine/critical.h"

enum {
    UNDECIDED = LK_NOT_MINIMAL + 1
};

static const struct {
    const char *status;
    const char *words;
} answers[] = {
    [LK_CRITICAL] = {"critical", "critical"},
    [LK_NOT_COMPLETABLE] = {"none", "not critical: no square with this symmetry contains it"},
    [LK_NOT_UNIQUE] = {"multiple", "not critical: it has more than one completion"},
    [LK_NOT_MINIMAL] = {"not-minimal", "not critical: its completion is still unique without "},
    [UNDECIDED] = {"undecided", "undecided: the search ran out of its budget; --steps raises it"},
};

lk_status lk_criticality_json(json_t **verdict, const lk_square_input *input,
                              const lk_entry *entries, size_t count, lk_error *err)
{
    lk_criticality criticality = LK_NOT_UNIQUE;
    size_t spare = 0;
    uint64_t steps = input->steps == 0 ? LK_DEFAULT_STEPS : input->steps;
    const lk_status status =
        lk_critical_check(&criticality, &spare, &input->theta, entries, count, &steps, err);
    *verdict = NULL;
    if (status != LK_OK && status != LK_E_UNDECIDED) {
        return status;
    }
    const size_t answer = status == LK_OK ? (size_t)criticality : UNDECIDED;
    *verdict = json_object();
    lk_json_set(verdict, "entries", lk_entries_json(entries, count));
    lk_json_set(verdict, "critical",
                answer == UNDECIDED ? json_null() : json_boolean(answer == LK_CRITICAL));
    lk_json_set(verdict, "status", json_string(answers[answer].status));
    if (answer == LK_NOT_MINIMAL) {
        lk_json_set(verdict, "spare", lk_entry_json(entries[spare]));
    }
    return *verdict == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

void lk_add_verdict(lk_buf *out, const json_t *verdict, size_t order)
{
    lk_add_entries(out, json_object_get(verdict, "entries"), order);
    for (size_t i = 0; i < LK_COUNT(answers); i++) {
        if (strcmp(answers[i].status, lk_member_text(verdict, "status")) == 0) {
            lk_buf_printf(out, " is %s", answers[i].words);
        }
    }
    if (json_object_get(verdict, "spare") != NULL) {
        lk_add_entry(out, json_object_get(verdict, "spare"), order);
    }
    lk_buf_add_byte(out, '\n');
}

#include "server/dealer/ceremony/drills.h"

#include <string.h>

lk_status lk_drill_check_deal(const lk_loaded_deal *deal, lk_error *err)
{
    LK_TRY(lk_loaded_deal_verify(deal, err));
    if (deal->stored.erased != 0) {
        return LK_FAIL(err, LK_E_DEAL_RETIRED, "the sealed secret of deal %s has been erased",
                       deal->stored.id);
    }
    return lk_loaded_deal_check_relayed(deal, err);
}

lk_holder_set lk_proved_since(const lk_loaded_deal *deal, int64_t time)
{
    lk_holder_set proved = {0};
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        if (deal->stored.holders[i].revoked == 0 && deal->stored.holders[i].proved >= time) {
            lk_bits_add(proved.bits, i);
        }
    }
    return proved;
}

int64_t lk_drilled_since(const lk_loaded_deal *deal)
{
    int64_t since = 0;
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        const lk_stored_holder *holder = &deal->stored.holders[i];
        if (holder->revoked == 0 && holder->proved > since) {
            const lk_holder_set recent = lk_proved_since(deal, holder->proved);
            since = lk_access_allows(&deal->roster, &recent) ? holder->proved : since;
        }
    }
    return since;
}

json_t *lk_drills_json(const lk_loaded_deal *deal)
{
    json_t *answered = json_array();
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        const lk_stored_holder *holder = &deal->stored.holders[i];
        if (holder->revoked == 0 && holder->proved != 0) {
            lk_json_append(&answered, lk_json_text(holder->name));
        }
    }
    const int64_t since = lk_drilled_since(deal);
    json_t *drills = json_object();
    lk_json_set(&drills, "answered", answered);
    lk_json_set(&drills, "recoverable", json_boolean(since != 0));
    lk_json_set(&drills, "since", since == 0 ? json_null() : lk_json_time(since));
    return drills;
}

/* A quote in a user's text is escaped, so only the field can match. */
bool lk_drills_vouch(const lk_buf *hierarchy)
{
    return strstr(lk_buf_text(hierarchy), "\"since\":\"") != NULL;
}

lk_status lk_drills_recheck(lk_buf *hierarchy, const lk_dealer *dealer, const char *id,
                            lk_error *err)
{
    LK_AUTO(lk_loaded_deal) deal = {0};
    LK_TRY(lk_loaded_deal_load(&deal, dealer, id, LK_WITH_ALL, err));
    lk_error fault;
    const lk_status checked = lk_drill_check_deal(&deal, &fault);
    if (checked == LK_OK || checked == LK_E_MEMORY) {
        return checked == LK_OK ? LK_OK : LK_NO_MEMORY(err);
    }
    json_auto_t *json = NULL;
    LK_TRY(lk_json_load(&json, lk_buf_text(hierarchy), hierarchy->length, err));
    json_t *drills = json_incref(json_object_get(json, "drills"));
    lk_json_set(&drills, "recoverable", json_false());
    lk_json_set(&drills, "since", json_null());
    lk_json_set(&drills, "fault", lk_json_text(fault.message));
    lk_json_set(&json, "drills", drills);
    lk_buf_truncate(hierarchy, 0);
    return lk_json_dump(hierarchy, json, JSON_COMPACT, err);
}

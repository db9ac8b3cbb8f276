#include "server/ceremony/drills.h"

lk_holder_set lk_proved_since(const lk_known_deal *deal, int64_t time)
{
    lk_holder_set proved = {0};
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        if (deal->stored.holders[i].revoked == 0 && deal->stored.holders[i].proved >= time) {
            lk_bits_add(proved.bits, i);
        }
    }
    return proved;
}

/* `since` is the latest time from which on the proofs make a quorum: old proofs say little. */
json_t *lk_drills_json(const lk_known_deal *deal)
{
    json_t *answered = json_array();
    int64_t since = 0;
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        const lk_stored_holder *holder = &deal->stored.holders[i];
        if (holder->revoked != 0 || holder->proved == 0) {
            continue;
        }
        lk_json_append(&answered, lk_json_text(holder->name));
        const lk_holder_set recent = lk_proved_since(deal, holder->proved);
        if (holder->proved > since && lk_access_allows(&deal->roster, &recent)) {
            since = holder->proved;
        }
    }
    json_t *drills = json_object();
    lk_json_set(&drills, "answered", answered);
    lk_json_set(&drills, "recoverable", json_boolean(since != 0));
    lk_json_set(&drills, "since", since == 0 ? json_null() : lk_json_time(since));
    return drills;
}

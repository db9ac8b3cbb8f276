#include "server/dealer/ceremony/revoke.h"

#include <string.h>

#include "core/policy/name.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

lk_status lk_roster_find(size_t *holder, const lk_access *roster, const char *typed, lk_error *err)
{
    lk_name name;
    *holder = lk_access_find(roster, typed);
    const lk_status parsed =
        *holder == SIZE_MAX ? lk_name_parse(&name, typed, strlen(typed), err) : LK_E_EXISTS;
    if (parsed == LK_E_MEMORY) {
        return parsed;
    }
    /* No two holders are alike, so this finds at most one. */
    for (size_t i = 0; parsed == LK_OK && i < roster->holder_count; i++) {
        *holder = lk_names_alike(&roster->holders[i], &name) ? i : *holder;
    }
    if (*holder == SIZE_MAX) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "the deal has no holder named '%s'; `latinkey audit` shows them",
                       lk_text_brief(typed).text);
    }
    return LK_OK;
}

static lk_status withdraw(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    const lk_revocation *revocation = context;
    return ceremony->state == LK_CEREMONY_OPEN
               ? lk_submissions_remove(tx, ceremony->id, revocation->holder, err)
               : LK_OK;
}

lk_status lk_revoke(lk_tx *tx, lk_revocation *revocation, lk_error *err)
{
    LK_TRY(lk_holders_revoke(tx, revocation->deal, revocation->holder, lk_time_now(), err));
    LK_TRY(lk_ceremonies_unclosed(tx, revocation->deal, withdraw, revocation, err));
    return lk_log_act(tx, revocation->actor, "holder.revoked", revocation->deal,
                      json_pack("{s:s, s:s?, s:b}", "holder", revocation->holder, "reason",
                                revocation->reason, "locks_out", revocation->locks_out),
                      err);
}

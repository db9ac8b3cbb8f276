#include "proto/log/actions.h"

#include <string.h>

/* tests/e2e/test_log_actions.py holds this against the server's sources and the docs. */
static const char *const actions[] = {
    "access.omitted",     "access.refused",     "ceremony.cancelled", "ceremony.collected",
    "ceremony.completed", "ceremony.expired",   "ceremony.opened",    "ceremony.refused",
    "ceremony.vetoed",    "check.failed",       "database.moved",     "database.restored",
    "deal.activated",     "deal.created",       "deal.erased",        "deal.exported",
    "deal.recovered",     "deal.refused",       "deal.retired",       "deal.rotated",
    "drill.overdue",      "entry.refused",      "entry.relayed",      "erasure.refused",
    "holder.appointed",   "holder.revoked",     "key.changed",        "log.resumed",
    "recovery.refused",   "retirement.refused", "revocation.refused", "share.proved",
    "share.refused",      "share.rejected",     "share.submitted",    "token.created",
    "token.revoked",
};

bool lk_log_action_is_known(const char *action)
{
    for (size_t i = 0; i < LK_COUNT(actions); i++) {
        if (strcmp(actions[i], action) == 0) {
            return true;
        }
    }
    return false;
}

void lk_log_actions_write(lk_buf *out)
{
    for (size_t i = 0; i < LK_COUNT(actions); i++) {
        lk_buf_printf(out, "%s%s", i == 0 ? "" : ", ", actions[i]);
    }
}

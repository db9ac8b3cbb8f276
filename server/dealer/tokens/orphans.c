#include "server/dealer/tokens/orphans.h"

#include "server/dealer/ceremony/recall.h"
#include "server/storage/log.h"
#include "server/storage/tokens.h"

typedef struct {
    const lk_dealer *dealer;
    const char *actor; /* NULL only looks */
    bool any;
} search;

/* A later namesake has the same name in its ceremonies, but opened them after the revocation. */
static lk_status recall_all(lk_tx *tx, void *context, lk_error *err)
{
    search *work = context;
    LK_AUTO(lk_token_list) tokens = {0};
    LK_TRY(lk_tokens_load(tx, &tokens, err));
    for (size_t i = 0; i < tokens.count; i++) {
        const lk_stored_token *token = &tokens.items[i];
        LK_AUTO(lk_recall) recall = {work->dealer, token->former_actor.text, work->actor,
                                     .until = token->revoked};
        const lk_status status =
            token->revoked != 0 ? lk_ceremonies_recall(tx, &recall, err) : LK_OK;
        LK_TRY(status == LK_E_NOT_FOUND ? LK_OK : status); /* a deal's id is damaged */
        work->any |= json_array_size(recall.cancelled) > 0;
    }
    return LK_OK;
}

lk_status lk_orphans_cancel(const lk_dealer *dealer, lk_error *err)
{
    search work = {.dealer = dealer};
    LK_TRY(lk_store_read(dealer->store, recall_all, &work, err));
    work.actor = LK_ACTOR_DAEMON;
    return work.any ? lk_store_write(dealer->store, recall_all, &work, err) : LK_OK;
}

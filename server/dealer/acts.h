/*
 * All that the dealer can be asked to do, written in acts/. An act checks its arguments and its
 * rules, commits together with its audit record, and logs its own refusal. proto/openapi.yaml
 * describes the arguments and answers. Any thread may call these.
 */
#ifndef LK_SERVER_DEALER_ACTS_H
#define LK_SERVER_DEALER_ACTS_H

#include "proto/share/manifest.h"
#include "server/dealer/call.h"
#include "server/storage/ceremonies.h"
#include "server/storage/log.h"

typedef lk_status lk_act(lk_call *call, lk_error *err);

/* The call's id is a deal's. Opening a rotation may be postponed. */
LK_MUST lk_act lk_act_reconstruct, lk_act_open_ceremony, lk_act_revoke_share, lk_act_retire,
    lk_act_erase, lk_act_relay_entry;

/* The call's id is a ceremony's. The submission that completes a rotation may be postponed. */
LK_MUST lk_act lk_act_submit, lk_act_fetch_kit, lk_act_collect, lk_act_cancel, lk_act_reject,
    lk_act_veto;

/* These take no id. */
LK_MUST lk_act lk_act_create_token, lk_act_register;

/* `key` marks retries of one request, and `supersede` is the deal that it made. Both may be NULL.
 */
LK_MUST lk_status lk_act_deal(lk_call *call, const char *key, const char *supersede,
                              lk_deal_id *made, lk_error *err);

/* Call about once a second. Closes the ceremonies whose deadline has come. */
LK_MUST lk_status lk_ceremonies_expire(lk_dealer *dealer, lk_error *err);

/*
 * The rest only read. `*answer` is a new value, which is NULL if memory ran out while it was made.
 * `limit` is the most items on a page.
 */

LK_MUST lk_status lk_view_deal(json_t **answer, const lk_dealer *dealer, const char *id,
                               lk_error *err);
LK_MUST lk_status lk_view_kit(json_t **answer, const lk_dealer *dealer, const char *id,
                              lk_error *err);
LK_MUST lk_status lk_view_deals(json_t **answer, const lk_dealer *dealer, int64_t after,
                                int64_t limit, lk_error *err);
LK_MUST lk_status lk_view_ceremonies(json_t **answer, const lk_dealer *dealer,
                                     const lk_ceremony_filter *filter, lk_error *err);
LK_MUST lk_status lk_view_tokens(json_t **answer, const lk_dealer *dealer, lk_error *err);
LK_MUST lk_status lk_view_log_head(json_t **answer, const lk_dealer *dealer, lk_error *err);
LK_MUST lk_status lk_view_log_check(json_t **answer, const lk_dealer *dealer, lk_error *err);

/* Appends a page of records as JSON. */
LK_MUST lk_status lk_view_log(lk_buf *text, const lk_dealer *dealer, const lk_log_filter *filter,
                              lk_error *err);

/* One cheap query. Appends the deal's hierarchy if it is stored with that many coalitions. */
LK_MUST lk_status lk_hierarchy_look_up(lk_buf *text, const lk_dealer *dealer, const char *id,
                                       size_t coalitions, lk_error *err);

/* Computes what that did not find, which is slow, and checks the deal if lk_drills_vouch. */
LK_MUST lk_status lk_hierarchy_finish(lk_buf *text, const lk_dealer *dealer, const char *id,
                                      size_t coalitions, lk_error *err);

#endif

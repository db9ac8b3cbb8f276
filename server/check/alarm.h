/* Telling the webhooks that a check has failed. */
#ifndef LK_SERVER_CHECK_ALARM_H
#define LK_SERVER_CHECK_ALARM_H

#include "proto/json/json.h"
#include "server/state/keys.h"
#include "server/storage/store.h"

/*
 * The details of a "check.failed" record, or NULL. `faults` are those besides the deals', or NULL.
 * Their sentences stay behind, since they name the dealer's files and its database's host.
 */
json_t *lk_alarm_details(const json_t *faults, int64_t damaged_deals);

/* For a daemon's round: queues it if there are webhooks, and no replica has said so for a day. */
LK_MUST lk_status lk_alarm_from_patrol(lk_store *store, bool unreadable, int64_t damaged_deals,
                                       lk_error *err);

/*
 * For the command, which cannot count on a daemon or a sound database. It posts to its own
 * webhooks, and queues for all others unless `keys` is NULL. It warns of what does not work.
 */
void lk_alarm_from_command(const lk_config *config, const lk_keys *keys, json_t *details,
                           const char *head);

#endif

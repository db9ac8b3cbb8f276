/* The operator's answer to a database that has lost commits. head.c finds and marks the loss. */
#ifndef LK_STORAGE_LOSS_H
#define LK_STORAGE_LOSS_H

#include "proto/token/paseto.h"

/*
 * Takes the mark away and appends `log.resumed`, so that every replica goes on. `lost_record` is
 * the one that the mark named, or 0 if there was no mark. The schema must be the latest.
 */
LK_MUST lk_status lk_loss_accept(const char *location, const lk_signer *signer,
                                 int64_t *lost_record, lk_error *err);

#endif

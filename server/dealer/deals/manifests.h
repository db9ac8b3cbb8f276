/*
 * Manifests that were read lately. Verifying and parsing one is a sixth of a recovery's work. They
 * are found by their token's bytes, so a remembered one is never stale. Any thread may call these.
 */
#ifndef LK_SERVER_DEALER_DEALS_MANIFESTS_H
#define LK_SERVER_DEALER_DEALS_MANIFESTS_H

#include "proto/share/manifest.h"

typedef struct lk_manifest_loan lk_manifest_loan;

/* As lk_manifest_read, but `*loan` owns the members of `manifest`, which must not be changed. */
LK_MUST lk_status lk_manifests_borrow(lk_manifest *manifest, lk_manifest_loan **loan,
                                      const char *token, lk_error *err);

/* Accepts NULL. */
void lk_manifests_release(lk_manifest_loan *loan);

/* Frees those that are not on loan. */
void lk_manifests_forget(void);

#endif

/* Ids as people give them: whole, or the first digits that the audit page shows. */
#ifndef LK_NET_IDS_H
#define LK_NET_IDS_H

#include "client/net/dealer.h"
#include "proto/share/manifest.h"

typedef enum {
    LK_ID_OF_DEAL,
    LK_ID_OF_CEREMONY
} lk_id_kind;

/*
 * A whole id is only parsed. For its first 8 digits or more, the profile's dealer is asked:
 * LK_E_NOT_FOUND if no id starts so, and LK_E_USAGE if several do.
 */
LK_MUST lk_status lk_id_resolve(lk_deal_id *id, lk_id_kind kind, const char *text,
                                const lk_args *args, lk_error *err);

#endif

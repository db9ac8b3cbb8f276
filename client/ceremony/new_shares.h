/* A ceremony's result that fills a folder: a rotation's shares, or an appointee's card and kit. */
#ifndef LK_CLIENT_CEREMONY_NEW_SHARES_H
#define LK_CLIENT_CEREMONY_NEW_SHARES_H

#include "client/ceremony/receive.h"
#include "proto/ceremony/terms.h"

/* Start from {0}, do not move it, and free it even on failure. */
typedef struct {
    lk_handout handout;
    lk_relay relay;
} lk_new_shares;

/* Starts the files that the terms call for in --out, and reads the keys of relayed holders. */
LK_MUST lk_status lk_new_shares_prepare(lk_new_shares *shares, const lk_terms *terms,
                                        const lk_args *args, lk_error *err);

/* Writes all the files from the decrypted result, or none. */
LK_MUST lk_status lk_new_shares_write(const lk_receiving *how, const lk_terms *terms,
                                      const lk_buf *result, lk_error *err);

/* Says that the old deal stays until the new one's drill, and how to hold that. */
void lk_rotation_say_next(const char *new_deal);

void lk_new_shares_free(lk_new_shares *shares);

#endif

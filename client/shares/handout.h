/* The folder of share files that a deal produces. */
#ifndef LK_SHARES_HANDOUT_H
#define LK_SHARES_HANDOUT_H

#include "client/cli/batch.h"
#include "proto/deal/request.h"

/* Start from {0}, do not move it, and free it even on failure. */
typedef struct {
    lk_batch batch; /* other files may join the shares; commit it when all are filled */
    const char *folder;
    bool encrypted;
    size_t count;
    struct lk_handout_file {
        lk_name holder;
        lk_draft *draft;
        bool filled;
    } * files;
} lk_handout;

/* Creates the folder, which is borrowed. Encrypted shares are called HOLDER.share.age. */
LK_MUST lk_status lk_handout_open(lk_handout *handout, const char *folder, bool encrypted,
                                  lk_error *err);

/* Starts HOLDER.share. LK_E_INPUT for a name that is not safe as a file name. */
LK_MUST lk_status lk_handout_expect(lk_handout *handout, const char *holder, lk_error *err);

/* LK_E_INPUT unless the holder is expected, and has no share yet. */
LK_MUST lk_status lk_handout_fill(lk_handout *handout, const char *holder, const char *text,
                                  size_t length, lk_error *err);

/* As lk_handout_fill, for each item of a dealer's [{"holder", "share"}]. */
LK_MUST lk_status lk_handout_fill_all(lk_handout *handout, const json_t *shares, lk_error *err);

/* Checks that every share is there, and commits the batch. */
LK_MUST lk_status lk_handout_commit(lk_handout *handout, lk_error *err);

/* [{"holder", "file"}], or NULL when out of memory. */
json_t *lk_handout_json(const lk_handout *handout);

void lk_handout_free(lk_handout *handout);

#endif

/* The folder of share files, or of cards and their kit, that a deal produces. */
#ifndef LK_SHARES_HANDOUT_H
#define LK_SHARES_HANDOUT_H

#include "client/cli/batch.h"
#include "proto/deal/request.h"

/* Start from {0}, do not move it, and free it even on failure. */
typedef struct {
    lk_batch batch; /* other files may join the shares; commit it when all are filled */
    const char *folder;
    bool encrypted;
    lk_draft *kit; /* or NULL */
    bool kit_filled;
    size_t count;
    struct lk_handout_file {
        lk_name holder;
        lk_draft *draft; /* NULL if the holder's own key opens the kit */
        bool filled;
    } * files;
} lk_handout;

/*
 * Creates the folder, which is borrowed, and starts what the request will give these holders:
 * HOLDER.share or HOLDER.share.age; or with cards, deal.kit and HOLDER.card.
 */
LK_MUST lk_status lk_handout_plan(lk_handout *handout, const char *folder,
                                  const lk_deal_request *request, const lk_name *holders,
                                  size_t count, lk_error *err);

/* LK_E_INPUT unless the holder is expected, and has no share yet. */
LK_MUST lk_status lk_handout_fill(lk_handout *handout, const char *holder, const char *text,
                                  size_t length, lk_error *err);

/* As lk_handout_fill, for each item of a dealer's [{"holder", "share" or "card"}]. */
LK_MUST lk_status lk_handout_fill_all(lk_handout *handout, const json_t *shares, lk_error *err);

/* "" stands for no kit. LK_E_INPUT for one that is not expected. */
LK_MUST lk_status lk_handout_fill_kit(lk_handout *handout, const char *text, lk_error *err);

/* Checks that every share is there, and commits the batch. */
LK_MUST lk_status lk_handout_commit(lk_handout *handout, lk_error *err);

/* [{"holder", "file"}], where "file" may be null; or NULL when out of memory. */
json_t *lk_handout_json(const lk_handout *handout);

/* For a handout with a kit: says what was written, and what to do with it. */
void lk_handout_advise_cards(const lk_handout *handout);

void lk_handout_free(lk_handout *handout);

#endif

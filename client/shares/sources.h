/* Where gather.c gets shares from. Others use gather.h. */
#ifndef LK_CLIENT_SHARES_SOURCES_H
#define LK_CLIENT_SHARES_SOURCES_H

#include "client/shares/gather.h"
#include "client/unpack/unpack.h"
#include "lib/deal.h"

enum {
    LK_MAX_NAMED_FILE = LK_MAX_DEAL_BYTES, /* it may hold a whole deal */
    LK_MAX_FOUND_FILE = 16 * 1024 * 1024   /* any one share, as UTF-16 */
};

/* In sources.c: what files and the prompt both need. */

/* Adds a text to a list of them, and returns whether it is new. */
bool lk_gather_remember(lk_buf *list, const char *text);

/* A card's file has a line that names its deal. */
void lk_gather_note_deal(lk_gathering *gathering, const lk_buf *text);

/* Whether a kit has come, and nothing that opens it or stands beside it. */
bool lk_has_only_kit(lk_pool *pool);

bool lk_has_only_card(const lk_pool *pool);

LK_MUST lk_status lk_gather_dealers_kit(lk_gathering *gathering, bool for_key, lk_error *err);

/* In source_prompt.c. */

LK_MUST lk_status lk_gather_pasted(lk_gathering *gathering, bool just_one, lk_error *err);

/* In source_bytes.c. */

typedef struct {
    const char *path;
    lk_unpack_scope scope;
    bool found;  /* in a folder */
    bool needed; /* so it does not wait for the others before it asks a question */
} lk_source_file;

LK_MUST lk_status lk_gather_file(lk_gathering *gathering, const lk_source_file *file,
                                 lk_error *err);

LK_MUST lk_status lk_gather_waiting(lk_gathering *gathering, bool just_one, lk_error *err);

void lk_gather_put_off(lk_gathering *gathering, const char *path, lk_unpack_scope scope);

/* If strays were dropped to make room, drops the rest and says how many. */
LK_MUST lk_status lk_gather_tell_dropped(lk_gathering *gathering, lk_error *err);

/* In source_files.c. */

LK_MUST lk_status lk_gather_named(lk_gathering *gathering, const char *path, bool just_one,
                                  lk_error *err);

/* Judges. Whether another file could help. */
bool lk_gather_wants_more(lk_gathering *gathering, bool just_one);

/* Gives their turn to the files that wait, and then to those put off, while the shares are too few.
 */
LK_MUST lk_status lk_gather_postponed(lk_gathering *gathering, bool just_one, lk_error *err);

/*
 * A large share that no X25519 identity opens looks like a big file. If there is no quorum, gives
 * such files to the pool, which opens them or names what they need. Those for `x25519` alone have a
 * turn of their own, and only if the deal has no big file.
 */
LK_MUST lk_status lk_gather_age_files(lk_gathering *gathering, const lk_args *args, bool x25519,
                                      lk_error *err);

#endif

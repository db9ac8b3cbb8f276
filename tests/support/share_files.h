/* Real deals for tests of share files. Call lk_startup first. Failure aborts. */
#ifndef LK_TESTS_SHARE_FILES_H
#define LK_TESTS_SHARE_FILES_H

#include "lib/deal.h"
#include "lib/pool.h"

#define SAMPLE_SECRET "\0a root key\xff\r\n\0\n"
#define SAMPLE_BASE64 "AGEgcm9vdCBrZXn/DQoACg=="

/* The bank of González-Regadera, Falcón and Frau: director and (e1 or e3) and (e2 or e4). */
#define BANK_LAYOUT                                                                                \
    "{'square':[[1,2,3,4,5],[2,1,4,5,3],[3,4,5,1,2],[4,5,2,3,1],[5,3,1,2,4]],"                     \
    "'theta':'(Id;((13)(45),(25)(34),(13)(45)))','holders':{'director':[[1,4,4]],"                 \
    "'e1':[[4,2,5]],'e2':[[4,4,3]],'e3':[[5,5,4]],'e4':[[5,3,1]]}}"

/* A cmocka group set-up that calls lk_startup. */
int start_up(void **state);

/* The same key on every call. */
const lk_signer *sample_dealer(void);

/* Parses JSON that is written with single quotes. */
json_t *quoted_json(const char *text);

/* Deals a request in such JSON with sample_dealer; without a secret of its own, SAMPLE_SECRET. */
LK_MUST lk_status try_deal(lk_deal *deal, const char *request, lk_error *err);
lk_deal sample_deal(const char *request);

/* A blind deal of SAMPLE_SECRET, with sample_dealer as its inviter and one recoverer. */
lk_deal sample_blind_deal(const char *policy, bool compact, bool cards);

const lk_buf *file_of(const lk_deal *deal, const char *holder);

/* A new pool with the files of these holders, "ann bob", each under its holder's name. */
lk_pool *pool_of(const lk_deal *deal, const char *holders, const lk_pool_options *options);
void pool_add(lk_pool *pool, const char *source, const lk_buf *text);

/* Recovers, and aborts if that gives anything but SAMPLE_SECRET or an error with no output. */
LK_MUST lk_status recover_sample(lk_pool *pool, lk_error *err);

/* Replaces every `from` in the text. */
void replace_all(lk_buf *text, const char *from, const char *to);

#endif

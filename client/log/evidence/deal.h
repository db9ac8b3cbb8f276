/* One deal of an export: who held it when, and with which key. Its size is bounded. */
#ifndef LK_CLIENT_LOG_EVIDENCE_DEAL_H
#define LK_CLIENT_LOG_EVIDENCE_DEAL_H

#include "proto/evidence/format.h"

/* Numbers of records; 0 is never. */
typedef struct {
    bool has_key;
    bool key_unlogged; /* only the file gives it */
    lk_public_key key;
    int64_t appointed;
    lk_ceremony_id ceremony; /* that appointed them */
    int64_t usable;          /* an appointee's share, from then on */
    int64_t revoked;
} lk_proved_holder;

/* Start from {0}. */
typedef struct {
    lk_deal_id id;
    json_t *line; /* the file's word on the deal, which its first record must bear out */
    bool known;   /* that has happened, and the members below are set */
    lk_manifest manifest;
    lk_access roster; /* the manifest's holders and all appointees, revoked or not */
    lk_proved_holder *holders;
} lk_proved_deal;

/*
 * Takes the next of the deal's own records. LK_E_LOG_BROKEN, with the reason, for one that makes no
 * sense or that the file's line contradicts.
 */
LK_MUST lk_status lk_proved_deal_add(lk_proved_deal *deal, const json_t *record, lk_error *err);

/* Whether the holder had a share at that record, revoked or not. */
bool lk_proved_deal_has(const lk_proved_deal *deal, size_t holder, int64_t sequence);

lk_holder_set lk_proved_deal_revoked(const lk_proved_deal *deal, int64_t sequence);

lk_part_set lk_proved_deal_parts(const lk_proved_deal *deal, size_t holder);

/* The parts of those who were appointed before that record. */
lk_part_set lk_proved_deal_appointed(const lk_proved_deal *deal, int64_t sequence);

void lk_proved_deal_free(lk_proved_deal *deal);

#endif

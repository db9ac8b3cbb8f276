/*
 * The file of `log export`, one JSON object on each line. docs/evidence.md describes it.
 *
 * The whole log comes first, in order. Then the records that bear on a release come again, sorted
 * by their places, so that a reader needs to remember only one deal and one ceremony at a time.
 */
#ifndef LK_PROTO_EVIDENCE_FORMAT_H
#define LK_PROTO_EVIDENCE_FORMAT_H

#include "proto/ceremony/terms.h"

#define LK_EXPORT_FORMAT "latinkey log export"

enum {
    LK_EXPORT_VERSION = 1,
    LK_MAX_EXPORT_LINE = 16 * 1024 * 1024, /* bytes */
    LK_MAX_PLACES = 2                      /* of one record */
};

typedef struct {
    lk_deal_id deal;
    lk_ceremony_id ceremony; /* empty among the records of the deal itself */
    int64_t sequence;
} lk_evidence_place;

typedef enum {
    LK_EVIDENCE_NONE,
    LK_EVIDENCE_CREATED,
    LK_EVIDENCE_REVOKED,
    LK_EVIDENCE_APPOINTED,
    LK_EVIDENCE_RECOVERED,
    LK_EVIDENCE_ROTATED,
    LK_EVIDENCE_COLLECTED,
    LK_EVIDENCE_OPENED,
    LK_EVIDENCE_SUBMITTED,
    LK_EVIDENCE_REJECTED,
    LK_EVIDENCE_COMPLETED,
    LK_EVIDENCE_VETOED,
    LK_EVIDENCE_CANCELLED,
    LK_EVIDENCE_EXPIRED
} lk_evidence_kind;

/* What a record, which may be any JSON value, tells about releases. A drill's tell nothing. */
lk_evidence_kind lk_evidence_kind_of(const json_t *record);

/*
 * Where the record must be repeated; returns how many places. An appointment and a collection have
 * two, since they may change who holds the deal. A record that names no deal has none.
 */
size_t lk_evidence_places(lk_evidence_place places[LK_MAX_PLACES], const json_t *record);

/* By deal, ceremony and sequence. Suits qsort. */
int lk_evidence_compare(const void *a, const void *b);

/* Whether the text, which may be NULL, is an id as the dealer writes one. If not, `id` is empty. */
bool lk_evidence_id(lk_deal_id *id, const char *text);

#endif

/* What an operator asks to have dealt: the flags of `split` and the body of POST /v1/deals. */
#ifndef LK_PROTO_DEAL_REQUEST_H
#define LK_PROTO_DEAL_REQUEST_H

#include "core/scheme/design.h"
#include "proto/age/recipients.h"
#include "proto/share/manifest.h"

enum {
    LK_MIN_GENERATED = 16 /* bytes of a generated key */
};

/*
 * Start from {0}, which leaves every option out. Owns its members: texts come from lk_strdup. Each
 * is the JSON field of the same name. The layout and the secret are secret.
 */
typedef struct {
    char *policy;     /* either this... */
    lk_layout layout; /* ...or this, if it has holders */
    lk_buf secret;    /* either this (base64 in JSON)... */
    size_t generate;  /* ...or a random key of so many bytes */
    bool hide_key;    /* "reveal": false, which keeps a generated key out of the dealer's answer */
    size_t order;
    lk_theta_kind kind;
    char *theta;
    bool single_entry;
    bool compact; /* committees wherever they make shares smaller */
    bool online_only;
    bool cards; /* a kit, and a card for each holder without a recipient */
    char *label;
    char *file;               /* base name of the age file whose identity is the secret */
    lk_recipients recipients; /* if any, then some for every holder... */
    bool partly_sealed;       /* ...unless this or `cards` says that the others go without */
    size_t delay;             /* seconds, or 0; it implies `online_only` */
    size_t drill_every;       /* seconds, or 0 */
    bool sets_delay;          /* the field is there even if 0: a rotation then drops the old one */
    bool sets_drill_every;
    /* Of a blind deal. These three never travel as JSON, so no dealer can supply them. */
    bool blind;
    lk_public_key inviter;
    lk_recipients recoverers; /* one age X25519 or SSH key for each name */
} lk_deal_request;

/* NULL when out of memory. */
json_t *lk_deal_request_json(const lk_deal_request *request);

/*
 * Refuses unknown fields. The secret may be absent, as for a plan or a rotation; lk_deal_make
 * insists on one. On failure `request` is zeroed.
 */
LK_MUST lk_status lk_deal_request_from_json(lk_deal_request *request, json_t *object,
                                            lk_error *err);

void lk_deal_request_free(lk_deal_request *request);

#endif

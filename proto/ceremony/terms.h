/* What a ceremony is for: all that a holder consents to. Public. docs/ceremonies.md gives the JSON.
 */
#ifndef LK_PROTO_CEREMONY_TERMS_H
#define LK_PROTO_CEREMONY_TERMS_H

#include "proto/age/recipients.h"
#include "proto/share/manifest.h"

enum {
    LK_MAX_REASON = 500,                    /* bytes */
    LK_DEFAULT_LIFETIME = 3 * 24 * 60 * 60, /* seconds from opening to the deadline */
    LK_LONGEST_LIFETIME = 90 * 24 * 60 * 60
};

typedef enum {
    LK_PURPOSE_RECOVER,
    LK_PURPOSE_APPOINT,
    LK_PURPOSE_ROTATE,
    LK_PURPOSE_DRILL
} lk_purpose;

/* Random, and spelt like a deal's id. */
typedef lk_deal_id lk_ceremony_id;

/* Start from {0}. Holds a reference to `json`, from which the pointers are borrowed. */
typedef struct {
    json_t *json;
    lk_ceremony_id id;
    lk_deal_id deal;
    lk_purpose purpose;
    const char *opener;
    const char *reason; /* or NULL */
    int64_t deadline;
    const char *recipient; /* an X25519 or SSH key; empty for a drill */
    json_t *earlier;       /* the deal's other appointments, made or open; or NULL */
    bool blind;            /* shares are encrypted to the recipient, and the dealer opens none */
    size_t delay;          /* seconds from the quorum to the result, or 0 */

    lk_name appointee;
    lk_name stands_for;
    lk_part_set parts; /* that the appointee gets */
    bool needs_quorum; /* with this share, appointed shares alone make a quorum */
    bool rebuilds;     /* a quorum can make the share by opening committees */
    bool cards;        /* the appointee gets a card */

    json_t *rotation;  /* a deal request without its secret */
    json_t *returning; /* names that are revoked now, and get a new share */
    json_t *leaving;   /* names that hold a share now, and get none */
    json_t *unsealed;  /* names that have no recipient while others have; or NULL */
    json_t *had_keys;  /* names with a key in the kit now, and no recipient; or NULL */
    json_t *relayed;   /* names whose recipient is a key of whoever collects; or NULL */
    bool was_online_only;

    lk_deal_id retires; /* the deal that a drill retires, or empty */
} lk_terms;

const char *lk_purpose_name(lk_purpose purpose);
LK_MUST lk_status lk_purpose_parse(lk_purpose *purpose, const char *text, lk_error *err);

/* Accepts either case. LK_E_USAGE otherwise. */
LK_MUST lk_status lk_ceremony_id_parse(lk_ceremony_id *id, const char *text, lk_error *err);

/*
 * The id of a blind ceremony shows that it is one, and commits to its deal. So whoever knows the id
 * cannot be handed the secret of another deal, nor a result of the dealer's own making.
 */
lk_ceremony_id lk_ceremony_id_draw(const lk_deal_id *deal, bool blind);
bool lk_ceremony_id_is_blind(const lk_ceremony_id *id);
bool lk_blind_id_matches(const lk_ceremony_id *id, const lk_deal_id *deal);

/* What approvals sign: a hash of exactly the object that `ceremony.opened` logs as "terms". */
LK_MUST lk_status lk_terms_digest(lk_digest *digest, json_t *terms, lk_error *err);

/*
 * Passes over members that are not terms. LK_E_INPUT for a bad one, and for blind terms whose id
 * does not match their deal. Free `terms` in any case.
 */
LK_MUST lk_status lk_terms_read(lk_terms *terms, json_t *json, lk_error *err);

/* Whether a JSON list of names, which may be NULL, has exactly this one. */
bool lk_names_include(const json_t *names, const char *name);

void lk_terms_free(lk_terms *terms);

#endif

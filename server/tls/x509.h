/* P-256 keys and certificates, as PEM text. Each function appends to `out`. Keys are secret. */
#ifndef LK_SERVER_TLS_X509_H
#define LK_SERVER_TLS_X509_H

#include "core/base/buffer.h"

typedef struct {
    lk_buf certificate;
    lk_buf key;
} lk_x509_pair;

LK_MUST lk_status lk_x509_new_key(lk_buf *out, lk_error *err);

/* An authority whose dates depend on no clock, so that no profile has to be handed out again. */
LK_MUST lk_status lk_x509_new_authority(lk_buf *out, const lk_buf *key, const char *owner,
                                        lk_error *err);

/* A server certificate for `key`. `names` are valid hosts (lk_host_is_valid), ending with NULL. */
LK_MUST lk_status lk_x509_issue(lk_buf *out, const lk_x509_pair *authority, const lk_buf *key,
                                const char *const *names, lk_error *err);

/* Whether `server` is what lk_x509_issue would make, with months of its life left. */
bool lk_x509_is_current(const lk_x509_pair *server, const lk_buf *authority,
                        const char *const *names);

/* Whether the first certificate of `chain` is for this host. */
bool lk_x509_names(const lk_buf *chain, const char *host);

typedef struct {
    int64_t start; /* seconds since 1970 */
    int64_t end;
    bool has_key;   /* the pair's key is the certificate's */
    char owner[65]; /* as given to lk_x509_new_authority, or "" */
} lk_x509_facts;

/* Of the pair's first certificate. */
LK_MUST lk_status lk_x509_describe(lk_x509_facts *facts, const lk_x509_pair *pair, lk_error *err);

/* Whether a client that trusts `anchors` accepts `chain`, dates and names aside. */
bool lk_x509_leads_to(const lk_buf *chain, const lk_buf *anchors);

/*
 * What a client must trust to accept `chain`: the root from the system's store if the chain leads
 * to one, since public authorities change their intermediates, and otherwise its last certificate.
 */
LK_MUST lk_status lk_x509_anchor(lk_buf *out, const lk_buf *chain, lk_error *err);

/* The certificates in `text` and nothing else, such as a private key kept in the same file. */
LK_MUST lk_status lk_x509_certificates(lk_buf *out, const lk_buf *text, lk_error *err);

void lk_x509_pair_free(lk_x509_pair *pair);

#endif

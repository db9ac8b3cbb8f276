/* Requests to a dealer: JSON over TLS 1.3, with no redirects. */
#ifndef LK_NET_DEALER_H
#define LK_NET_DEALER_H

#include "host/cli/command.h"
#include "host/profile.h"

/* --profile. */
extern const lk_flag lk_profile_flags[];

typedef struct lk_remote lk_remote;

/* Declare `LK_AUTO_REMOTE lk_remote *dealer = NULL;`: it needs closing even if opening fails. */
#define LK_AUTO_REMOTE LK_CLEANUP(lk_remote_close_variable)
void lk_remote_close_variable(lk_remote **dealer);
void lk_remote_close(lk_remote *dealer);

/*
 * Uses the profile of --profile, else of $LATINKEY_PROFILE, else the one in the default state
 * folder. Nothing is sent yet.
 */
LK_MUST lk_status lk_remote_open(lk_remote **dealer, const lk_args *args, lk_error *err);

/*
 * For a holder, who has no profile: trusts only the TLS key with this pin, "sha256//BASE64". With
 * any other key no request is sent.
 */
LK_MUST lk_status lk_remote_open_pinned(lk_remote **dealer, const char *url, const char *pin,
                                        lk_error *err);

/*
 * Trusts any server. Only for asking it to prove who it is: send nothing secret, and show no error
 * message of its. Its warnings are dropped.
 */
LK_MUST lk_status lk_remote_open_unchecked(lk_remote **dealer, const char *url, lk_error *err);

/* Pinned, but by a pin that nobody has vouched for yet: the same rules hold for its words. */
LK_MUST lk_status lk_remote_open_unverified(lk_remote **dealer, const char *url, const char *pin,
                                            lk_error *err);

/* Borrowed. A pinned dealer's has only the URL. */
const lk_profile *lk_remote_profile(const lk_remote *dealer);

/* `{.path = "/v1/deals/{}/hierarchy", .ids = {deal}, .query = {{"limit", text}}}`. */
typedef struct {
    const char *method; /* NULL for GET, or for POST if there is a body */
    const char *path;
    const char *ids[3]; /* percent-encoded, each in the place of a {} */
    struct {
        const char *name;
        const char *value; /* percent-encoded; NULL leaves the pair out */
    } query[10];
    const json_t *body;          /* borrowed; may be secret */
    const char *idempotency_key; /* or NULL */
    bool only_reads;             /* a POST that changes nothing, so is never in doubt */
} lk_call;

/*
 * Sends a request, over the same connection as the last where it can. An error answer becomes its
 * own status and message, and the "warnings" of any answer are shown. LK_E_NETWORK means that no
 * answer came. A short Retry-After is waited out. `*answer` is the JSON that came, a problem
 * document too, or NULL: release it with json_decref in every case.
 */
LK_MUST lk_status lk_remote_call(lk_remote *dealer, const lk_call *request, json_t **answer,
                                 lk_error *err);

/*
 * After a failure: whether the dealer may have acted all the same. The message then says what to
 * check, unless the request has an idempotency key.
 */
bool lk_remote_may_have_acted(const lk_remote *dealer);

/* After LK_E_NETWORK: whether the server's TLS key was not the pinned one. */
bool lk_remote_pin_differed(const lk_remote *dealer);

/* Opens the profile's dealer, calls it once and closes it. */
LK_MUST lk_status lk_remote_ask(const lk_args *args, const lk_call *request, json_t **answer,
                                lk_error *err);

typedef void (*lk_answer_view)(lk_buf *out, const json_t *answer);

/* As lk_remote_ask, and prints the answer: as it came with --json, and otherwise through `view`. */
LK_MUST lk_status lk_remote_show(const lk_args *args, const lk_call *request, lk_answer_view view,
                                 lk_error *err);

#endif

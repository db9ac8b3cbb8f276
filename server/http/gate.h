/* The checks that every request passes before its handler: rates, tokens, roles and body sizes. */
#ifndef LK_SERVER_HTTP_GATE_H
#define LK_SERVER_HTTP_GATE_H

#include "server/http/lanes.h"
#include "server/http/request.h"
#include "server/net/limiter.h"

/* Budgets for the bytes of all bodies past LK_BODY_SMALL. Strangers cannot use up the first. */
enum {
    LK_TRUSTED_BODY_BYTES = 2 * LK_BODY_LARGE,
    LK_OPEN_BODY_BYTES = 8 * LK_BODY_MEDIUM
};

/* What all requests share. */
typedef struct lk_gate {
    lk_dealer *dealer;
    lk_lanes *lanes;
    lk_limiter *open_limiter;
    lk_limiter *failure_limiter;
    int64_t timeout; /* for receiving a request, for its wait in a queue and for its answer */
    uint8_t id_key[crypto_shorthash_KEYBYTES];
    _Atomic uint64_t serial;
    atomic_size_t in_flight;
    atomic_size_t trusted_body_bytes;
    atomic_size_t open_body_bytes;
    atomic_bool draining; /* new requests are refused */
    atomic_bool stopping; /* and so are those that wait in a queue */
} lk_gate;

/* Each of these leaves a problem as the request's answer when it refuses. */

/* What the headers alone decide. Never blocks. */
void lk_gate_screen(lk_request *request, const char *method, const char *path);

/*
 * Checks the token and its role. Blocks in storage, but only to read: a refusal that must be logged
 * leaves no answer, and marks the request as `forbidden` and bound for the write lane.
 */
void lk_gate_authenticate(lk_request *request);

/* Logs and answers a `forbidden` request. Waits for a commit. */
void lk_gate_log_forbidden(lk_request *request);

/* Makes room for a body that will reach `length` bytes. */
void lk_gate_reserve_body(lk_request *request, size_t length);

/* Wipes the body and returns its bytes to the budget. */
void lk_gate_release_body(lk_request *request);

void lk_gate_refuse(lk_request *request, lk_status status, const char *message);

#endif

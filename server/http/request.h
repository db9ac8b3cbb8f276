/*
 * A request from its first line to its answer, as the dispatcher sees it. Handlers use route.h.
 * One thread has it at a time: the network thread, or a lane while the connection is suspended.
 */
#ifndef LK_SERVER_HTTP_REQUEST_H
#define LK_SERVER_HTTP_REQUEST_H

#include <microhttpd.h>
#include <sodium.h>

#include "server/http/router.h"
#include "server/net/peers.h"
#include "server/storage/tokens.h"

enum {
    LK_REQUEST_ID_BYTES = crypto_shorthash_BYTES,
    LK_MAX_REPLY_HEADERS = 8,
    LK_REPLY_HEADER_BYTES = 384
};

typedef enum {
    LK_STAGE_HEADERS,
    LK_STAGE_ADMISSION, /* the token is being checked before a large body is read */
    LK_STAGE_BODY,
    LK_STAGE_WORK,
    LK_STAGE_SENT
} lk_stage;

typedef struct {
    unsigned status; /* 0 until there is an answer */
    const char *type;
    const void *bytes;
    size_t length;
    void *owned; /* `bytes`, if they are to be freed */
    size_t header_count;
    struct {
        const char *name;
        const char *value;
    } headers[LK_MAX_REPLY_HEADERS];
    size_t values_length;
    char values[LK_REPLY_HEADER_BYTES]; /* so that adding a header after a commit takes no memory */
    json_t *problem;                    /* further members of a problem document */
    const char *code;                   /* of the problem, if the answer is one */
} lk_reply;

struct lk_request {
    lk_request *next; /* in a lane's queue */
    struct lk_gate *gate;
    struct MHD_Connection *connection;
    lk_peer *peer;
    lk_stage stage;
    lk_lane lane; /* where the handler is to run */
    bool moved;   /* the handler has just asked for another one */
    int64_t began;
    int64_t queued;
    bool late;      /* it began after the order to stop */
    bool cut_short; /* its target has %00, after which libmicrohttpd drops the rest */
    bool committed; /* its handler has made a commit, or may have */
    char id[2 * LK_REQUEST_ID_BYTES + 1];
    lk_route_match match;
    bool token_due;   /* it must be checked before the next step */
    bool forbidden;   /* its token lacks the role, and that is still to be logged and answered */
    lk_caller caller; /* the actor is empty until a token is accepted */

    bool chunked;
    bool expects_continue;
    size_t declared; /* Content-Length */
    size_t received;
    size_t reserved; /* of the gate's budget for bodies */
    uint8_t *body;   /* secret */
    json_t *json;

    lk_reply reply;
};

/* Checks the target and the headers that frame the body, and notes what they say. */
LK_MUST lk_status lk_request_screen(lk_request *request, const char *path, lk_error *err);

/* Wipes the body and what was parsed from it. */
void lk_request_drop_body(lk_request *request);

/* Replaces any answer by a problem document. `retry_after` is in seconds; 0 leaves the default. */
void lk_reply_problem(lk_request *request, const lk_error *error, unsigned retry_after);

/* As lk_reply_problem. The cause of a failure of the dealer's own goes to the log as well. */
void lk_reply_failure(lk_request *request, lk_status status, lk_error *error);

/* Hands the answer to libmicrohttpd. Only on the network thread. */
enum MHD_Result lk_reply_send(lk_request *request, bool then_close);

/* The answer when not even a request could be allocated. */
enum MHD_Result lk_reply_send_no_memory(struct MHD_Connection *connection);

void lk_reply_clear(lk_reply *reply);

#endif

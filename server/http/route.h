/*
 * Routes and their handlers. A file server/routes/NAME.c adds routes by defining `lk_routes_NAME`:
 *
 *     static const lk_route rows[] = {
 *         {.method = "GET", .path = "/v1/deals/{id}", .role = LK_FOR_AUDITOR,
 *          .lane = LK_LANE_READ, .handler = show_deal},
 *     };
 *     const lk_route_group lk_routes_NAME = {.routes = rows, .count = LK_COUNT(rows)};
 *
 * The build collects them. They only translate: the rules are in server/dealer. Before a handler
 * runs, the dispatcher has checked the framing, the rate limits, the token, its role and the body's
 * size. Every route is also described in proto/openapi.yaml.
 */
#ifndef LK_SERVER_HTTP_ROUTE_H
#define LK_SERVER_HTTP_ROUTE_H

#include <jansson.h>

#include "core/base/buffer.h"
#include "server/dealer/acts.h"

enum {
    LK_BODY_SMALL = 16 * 1024,        /* fields that a person typed */
    LK_BODY_MEDIUM = 4 * 1024 * 1024, /* one share file, a policy or a layout */
    LK_BODY_LARGE = 100 * 1024 * 1024 /* all share files of a deal; never on an open route */
};

/* The least role that may call a route. Zero is the strictest, so that forgetting it is safe. */
typedef enum {
    LK_FOR_ADMIN,
    LK_FOR_AUDITOR,
    LK_FOR_ANYONE, /* no token; limited in rate for each client address */
    LK_FOR_PROBES  /* no token and no rate limit; liveness and readiness only */
} lk_audience;

/*
 * Each lane has its own threads and bounded queue, so that one kind of work starves no other.
 * Changing threads costs more than looking up one row of a local store. So a route with a token may
 * do that much in LK_LANE_NETWORK; with a remote store it runs in LK_LANE_READ.
 */
typedef enum {
    LK_LANE_READ,     /* quick reads of storage */
    LK_LANE_WRITE,    /* acts that wait for a commit */
    LK_LANE_CEREMONY, /* what holders send */
    LK_LANE_HEAVY,    /* dealing, and whatever else may compute for seconds */
    LK_LANE_ROTATION, /* the dealing that a ceremony does, which other deals must not hold up */
    LK_LANE_PROBE,    /* readiness, which neither waits behind other work nor holds it up */
    LK_LANE_NETWORK   /* on the network thread itself: the handler must never wait */
} lk_lane;

typedef struct lk_request lk_request;

/*
 * Calls one lk_reply_* and returns LK_OK, or returns a failure, which is answered with a problem
 * document whose `detail` is the error's message. Handlers run on many threads at once.
 */
typedef lk_status lk_handler(lk_dealer *dealer, lk_request *request, lk_error *err);

typedef struct {
    const char *method; /* a GET route also answers HEAD */
    const char *path;   /* `{name}` matches one segment; of two rows the more literal one wins */
    lk_audience role;
    lk_lane lane;
    size_t body_limit; /* 0 means LK_BODY_SMALL */
    lk_handler *handler;
} lk_route;

typedef struct {
    const lk_route *routes;
    size_t count;
    /*
     * Optional. Runs about once a second on a thread of its own, on every replica, and may block in
     * storage. A failure is logged, and the next turn comes as usual.
     */
    lk_status (*housekeeping)(lk_dealer *dealer, lk_error *err);
} lk_route_group;

#define LK_ROUTES(name) extern const lk_route_group lk_routes_##name;
#include "route_groups.h"
#undef LK_ROUTES

/* What a request says. All of it is borrowed until the handler returns. */

/* The actor of the caller's token, or NULL on a route that takes none. */
const char *lk_request_actor(const lk_request *request);

/* When it began to arrive, in milliseconds of CLOCK_MONOTONIC. */
int64_t lk_request_arrival(const lk_request *request);

/* The segment that `{name}` matched: 1 to 255 bytes of UTF-8 with no control character. */
const char *lk_request_path(const lk_request *request, const char *name);

/* A decoded query parameter, UTF-8 with no control character, or NULL if absent. */
const char *lk_request_query(const lk_request *request, const char *name);

/* Leaves `value` alone if the parameter is absent. LK_E_INPUT unless it is in least..most. */
LK_MUST lk_status lk_request_query_number(const lk_request *request, const char *name,
                                          int64_t least, int64_t most, int64_t *value,
                                          lk_error *err);

/* LK_E_INPUT, naming it, for a query parameter outside `known`, which ends with NULL. */
LK_MUST lk_status lk_request_query_only(const lk_request *request, const char *const *known,
                                        lk_error *err);

/* The parameters `after`, which is left alone if absent, and `limit` of a list. */
LK_MUST lk_status lk_request_page(const lk_request *request, int64_t *after, int64_t *limit,
                                  lk_error *err);

/* A header's value, unchecked, or NULL. */
const char *lk_request_header(const lk_request *request, const char *name);

/* The body as a JSON object, which the request owns and wipes. An empty body is `{}`. */
LK_MUST lk_status lk_request_json(lk_request *request, json_t **body, lk_error *err);

/*
 * For a handler that finds it has slow work to do. If this returns true the handler returns LK_OK
 * with no answer, and is called again in `lane`, where it returns false.
 */
LK_MUST bool lk_request_move(lk_request *request, lk_lane lane);

lk_lane lk_request_lane(const lk_request *request);

/* Calls `act` with the path's `{id}` and the body. Answers with `status`, or moves the request. */
LK_MUST lk_status lk_request_act(const lk_dealer *dealer, lk_request *request, lk_act *act,
                                 unsigned status, lk_error *err);

/* Its two halves, for an act that takes more. A call already marked `unreadable` gets no body. */
void lk_request_call(lk_call *call, const lk_dealer *dealer, lk_request *request);
LK_MUST lk_status lk_reply_call(lk_request *request, unsigned status, lk_call *call,
                                lk_status outcome, lk_error *err);

/* Answers. Each gets no-store, nosniff and a policy that lets a page load nothing. */

/* Takes `document`, even on failure. NULL counts as a failed allocation. */
LK_MUST lk_status lk_reply_json(lk_request *request, unsigned status, json_t *document,
                                lk_error *err);

/* Takes the contents of `body`, even on failure, and wipes them once sent. `type` is a literal. */
LK_MUST lk_status lk_reply_buffer(lk_request *request, unsigned status, const char *type,
                                  lk_buf *body, lk_error *err);

/* For bytes that live as long as the program. `type` is a literal, or NULL with no bytes. */
void lk_reply_static(lk_request *request, unsigned status, const char *type, const void *bytes,
                     size_t length);

/* Adds a header or replaces one of the defaults. `name` is a literal; `value` is copied. */
LK_MUST lk_status lk_reply_header(lk_request *request, const char *name, const char *value,
                                  lk_error *err);

/* Adds a member to the problem document, should the handler fail. Takes `value`. */
void lk_reply_problem_member(lk_request *request, const char *name, json_t *value);

#endif

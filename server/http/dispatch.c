#include "server/http/dispatch.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "server/observe/clock.h"
#include "server/observe/journal.h"
#include "server/observe/metrics.h"

/* No answer can be sent in the middle of a chunked upload: this much more is read and dropped. */
enum {
    DISCARD_BYTES = LK_BODY_LARGE
};

static bool has_answer(const lk_request *request)
{
    return request->reply.status != 0;
}

/* A keyed hash of a counter tells nothing about the traffic, and takes no system call. */
static void name_request(lk_request *request)
{
    const uint64_t serial = request->gate->serial++;
    uint8_t id[LK_REQUEST_ID_BYTES];
    crypto_shorthash(id, (const uint8_t *)&serial, sizeof serial, request->gate->id_key);
    sodium_bin2hex(request->id, sizeof request->id, id, sizeof id);
}

void *lk_dispatch_begin(void *gate, const char *target, struct MHD_Connection *connection)
{
    lk_peer *peer =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (peer != NULL) {
        lk_dispatch_abandon(peer);
    }
    lk_request *request = peer == NULL ? NULL : lk_alloc(1, sizeof *request);
    if (request == NULL) {
        return NULL;
    }
    request->gate = gate;
    name_request(request);
    request->connection = connection;
    request->peer = peer;
    peer->request = request;
    request->began = lk_clock();
    request->match.index = LK_NO_ROUTE;
    request->cut_short = strstr(target, "%00") != NULL;
    /* In this order: whoever has set `draining` and then sees none in flight can safely stop. */
    request->gate->in_flight++;
    request->late = request->gate->draining;
    if (peer->answered) {
        peer->waiting_since = request->began; /* time spent idle does not count against it */
    }
    return request;
}

/* The log gets the route's pattern and never the path, into which anything may have been pasted. */
static void record(const lk_request *request, int64_t now)
{
    const lk_route *route = request->match.route;
    const bool routine =
        route != NULL && route->role == LK_FOR_PROBES && request->reply.status == MHD_HTTP_OK;
    lk_metrics_count_request(request->match.index, route == NULL ? "other" : route->method,
                             route == NULL ? "other" : route->path, request->reply.status,
                             now - request->began);
    LK_JOURNAL(routine ? LK_JOURNAL_DEBUG : LK_JOURNAL_INFO, "request",
               LK_NOTE_TEXT("request_id", request->id),
               LK_NOTE_TEXT("method", route == NULL ? NULL : route->method),
               LK_NOTE_TEXT("route", route == NULL ? NULL : route->path),
               LK_NOTE_NUMBER("status", request->reply.status),
               LK_NOTE_TEXT("code", request->reply.code),
               LK_NOTE_TEXT("actor", lk_request_actor(request)),
               LK_NOTE_TEXT("address", request->peer->address),
               LK_NOTE_NUMBER("microseconds", now - request->began));
}

static enum MHD_Result answer(lk_request *request)
{
    const int64_t now = lk_clock();
    lk_peer *peer = request->peer;
    peer->unread = request->stage <= LK_STAGE_ADMISSION;
    peer->waiting_since = now;
    request->stage = LK_STAGE_SENT;
    lk_gate_release_body(request);
    record(request, now);
    return lk_reply_send(request, peer->unread || request->gate->draining);
}

static void run_handler(lk_request *request)
{
    lk_error error = {0};
    (void)lk_store_take_committed(); /* what this thread did for an earlier request */
    lk_status status = request->match.route->handler(request->gate->dealer, request, &error);
    request->committed |= lk_store_take_committed();
    if (status == LK_OK && request->moved) {
        request->moved = false;
        return;
    }
    if (status == LK_OK && !has_answer(request)) {
        status = LK_FAIL(&error, LK_E_INTERNAL, "the route gave no answer");
    }
    if (status != LK_OK) {
        lk_reply_failure(request, status, &error);
    }
    lk_gate_release_body(request); /* wiping a large one is no work for the network thread */
}

/* The connection is suspended. Once this returns, another thread may have freed the request. */
static void enqueue(lk_request *request, lk_lane lane)
{
    if (!lk_lanes_submit(request->gate->lanes, lane, request)) {
        lk_gate_refuse(request, LK_E_UNAVAILABLE, "the dealer has too much such work; try again");
        MHD_resume_connection(request->connection);
    }
}

/* A token is checked in the read lane, so that strangers never take a place in another. */
static enum MHD_Result hand_over(lk_request *request, lk_stage stage)
{
    request->stage = stage;
    request->queued = lk_clock();
    request->peer->waiting_since = 0;
    MHD_suspend_connection(request->connection);
    enqueue(request, request->token_due ? LK_LANE_READ : request->lane);
    return MHD_YES;
}

/* A token may be revoked during the wait. The write lane checks it in the transaction that acts. */
static bool must_check_token(const lk_request *request, lk_lane lane)
{
    return request->token_due ||
           (lane != LK_LANE_WRITE && lk_route_takes_token(request->match.route));
}

void lk_dispatch_work(lk_request *request, lk_lane lane)
{
    const lk_gate *gate = request->gate;
    if (gate->stopping || lk_clock() - request->queued > gate->timeout) {
        lk_gate_refuse(request, LK_E_UNAVAILABLE,
                       "the dealer did not get to this request, and did nothing; try again");
    } else if (request->forbidden) {
        lk_gate_log_forbidden(request);
    } else if (must_check_token(request, lane)) {
        lk_gate_authenticate(request);
    }
    if (!has_answer(request) && request->forbidden) {
        enqueue(request, request->lane);
        return;
    }
    if (!has_answer(request) && request->stage == LK_STAGE_WORK) {
        if (request->lane == lane || request->lane == LK_LANE_NETWORK) {
            run_handler(request);
        }
        if (!has_answer(request)) {
            enqueue(request, request->lane);
            return;
        }
    }
    MHD_resume_connection(request->connection);
}

/* An answer at this point closes the connection, so a short body is read even when refused. */
static enum MHD_Result on_headers(lk_request *request, const char *method, const char *path)
{
    lk_error error;
    if (lk_request_screen(request, path, &error) != LK_OK) {
        lk_reply_problem(request, &error, 0);
        return answer(request);
    }
    lk_gate_screen(request, method, path);
    const bool large = request->chunked || request->declared > LK_BODY_SMALL;
    if (has_answer(request) && (large || request->expects_continue)) {
        return answer(request);
    }
    if (large && lk_route_takes_token(request->match.route)) {
        request->token_due = true;
        return hand_over(request, LK_STAGE_ADMISSION);
    }
    request->stage = LK_STAGE_BODY;
    return MHD_YES;
}

/* A stranger's body is paid for as it comes, since a length costs nothing to claim. */
static enum MHD_Result on_admission(lk_request *request)
{
    if (!has_answer(request)) {
        lk_gate_reserve_body(request, request->declared);
    }
    if (has_answer(request)) {
        return answer(request);
    }
    request->peer->waiting_since = request->began;
    request->stage = LK_STAGE_BODY;
    return MHD_YES;
}

static enum MHD_Result on_upload(lk_request *request, const char *bytes, size_t length)
{
    const size_t offset = request->received;
    request->received += length;
    if (!has_answer(request)) {
        lk_gate_reserve_body(request, request->received);
    }
    if (!has_answer(request)) {
        memcpy(request->body + offset, bytes, length);
        return MHD_YES;
    }
    lk_gate_release_body(request);
    const size_t most = lk_route_body_limit(request->match.route) + DISCARD_BYTES;
    return request->received <= most ? MHD_YES : MHD_NO;
}

/* A token that admitted a large body is checked again: it may have been revoked meanwhile. */
static enum MHD_Result on_complete(lk_request *request)
{
    if (has_answer(request)) {
        return answer(request);
    }
    request->lane = request->match.route->lane;
    request->token_due = lk_route_takes_token(request->match.route);
    if (request->token_due && request->gate->dealer->local_store) {
        lk_gate_authenticate(request);
    }
    if (!has_answer(request) && !request->token_due && request->lane == LK_LANE_NETWORK) {
        run_handler(request);
    }
    return has_answer(request) ? answer(request) : hand_over(request, LK_STAGE_WORK);
}

/* The library's buffers are its own writable memory, which it would free without wiping. */
static void wipe_borrowed(const char *bytes, size_t length)
{
    const union {
        const char *given;
        void *writable;
    } buffer = {.given = bytes};
    sodium_memzero(buffer.writable, length);
}

enum MHD_Result lk_dispatch_step(void *unused, struct MHD_Connection *connection, const char *path,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_length, void **state)
{
    lk_request *request = *state;
    const size_t length = *upload_length;
    (void)unused;
    (void)version;
    if (request == NULL) {
        return lk_reply_send_no_memory(connection);
    }
    if (length > 0) {
        const enum MHD_Result result = on_upload(request, upload, length);
        wipe_borrowed(upload, length);
        *upload_length = 0;
        return result;
    }
    switch (request->stage) {
    case LK_STAGE_HEADERS:
        return on_headers(request, method, path);
    case LK_STAGE_ADMISSION:
        return on_admission(request);
    case LK_STAGE_BODY:
        return on_complete(request);
    case LK_STAGE_WORK:
        return answer(request);
    default:
        return MHD_NO;
    }
}

void lk_dispatch_end(void *unused, struct MHD_Connection *connection, void **state,
                     enum MHD_RequestTerminationCode cause)
{
    lk_request *request = *state;
    (void)unused;
    (void)connection;
    if (request == NULL) {
        return;
    }
    if (cause != MHD_REQUEST_TERMINATED_COMPLETED_OK) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "request_cut", LK_NOTE_TEXT("request_id", request->id),
                   LK_NOTE_TEXT("address", request->peer->address));
    }
    request->peer->request = NULL;
    request->peer->answered = true;
    request->peer->trusted = false;
    request->peer->waiting_since = lk_clock();
    lk_gate_release_body(request);
    lk_reply_clear(&request->reply);
    request->gate->in_flight--;
    lk_free(request);
    *state = NULL;
}

void lk_dispatch_abandon(lk_peer *peer)
{
    void *request = peer->request;
    lk_dispatch_end(NULL, NULL, &request, MHD_REQUEST_TERMINATED_WITH_ERROR);
}

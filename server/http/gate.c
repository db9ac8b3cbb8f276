#include "server/http/gate.h"

#include <string.h>
#include <strings.h>

#include "core/base/memory.h"
#include "server/dealer/tokens/refusals.h"
#include "server/observe/clock.h"
#include "server/observe/metrics.h"

void lk_gate_refuse(lk_request *request, lk_status status, const char *message)
{
    lk_error error;
    lk_error_set(&error, status, "%s", message);
    lk_reply_problem(request, &error, 0);
}

static bool within_rate(lk_request *request, lk_limiter *limiter, const char *what)
{
    const unsigned wait = lk_limiter_take(limiter, &request->peer->origin, lk_clock());
    if (wait > 0) {
        lk_error error;
        lk_error_set(&error, LK_E_RATE_LIMITED, "too many %s from this address; wait %u s", what,
                     wait);
        lk_reply_problem(request, &error, wait);
    }
    return wait == 0;
}

/* Only failures are counted, and only after the look-up, so they never lock out a valid token. */
static void refuse_stranger(lk_request *request, const char *message)
{
    lk_metric_add(LK_METRIC_AUTH_FAILURES, 1);
    if (within_rate(request, request->gate->failure_limiter, "requests without a valid token")) {
        lk_gate_refuse(request, LK_E_UNAUTHORIZED, message);
    }
}

static const char *bearer_of(const lk_request *request)
{
    static const char scheme[] = "Bearer ";
    const char *value = lk_request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
    if (value == NULL || strncasecmp(value, scheme, strlen(scheme)) != 0) {
        return NULL;
    }
    value += strlen(scheme);
    return value + strspn(value, " ");
}

static bool within_body_limit(lk_request *request, size_t length)
{
    const size_t limit = lk_route_body_limit(request->match.route);
    if (length > limit) {
        lk_error error;
        lk_error_set(&error, LK_E_TOO_LARGE, "the body is past this route's limit of %zu bytes",
                     limit);
        lk_reply_problem(request, &error, 0);
    }
    return length <= limit;
}

void lk_gate_screen(lk_request *request, const char *method, const char *path)
{
    lk_router_match(&request->match, method, path);
    const lk_route *route = request->match.route;
    if ((route == NULL || route->role == LK_FOR_ANYONE) &&
        !within_rate(request, request->gate->open_limiter, "requests")) {
        return;
    }
    if (request->late) {
        lk_gate_refuse(request, LK_E_UNAVAILABLE, "the dealer is stopping; try again");
    } else if (route == NULL && request->match.allow[0] != '\0') {
        lk_gate_refuse(request, LK_E_METHOD, "this path takes other methods; see the Allow header");
    } else if (route == NULL) {
        lk_gate_refuse(request, LK_E_NOT_FOUND, "the dealer has no such route");
    } else if (lk_route_takes_token(route) && bearer_of(request) == NULL) {
        refuse_stranger(request, "send a profile's token as `Authorization: Bearer TOKEN`");
    } else {
        within_body_limit(request, request->declared);
    }
}

static void forbid(lk_request *request)
{
    lk_gate_refuse(request, LK_E_FORBIDDEN, "this takes an admin's token, not an auditor's");
}

void lk_gate_log_forbidden(lk_request *request)
{
    const lk_route *route = request->match.route;
    lk_refusals_log(request->gate->dealer->store, &request->caller.actor, route->method,
                    route->path);
    forbid(request);
}

void lk_gate_authenticate(lk_request *request)
{
    lk_error error;
    lk_caller caller = {0};
    request->token_due = false;
    const lk_status status =
        lk_store_authenticate(request->gate->dealer->store, bearer_of(request), &caller, &error);
    if (status == LK_E_UNAUTHORIZED) {
        refuse_stranger(request, "the token is unknown or revoked; ask an admin for a profile");
        return;
    }
    if (status != LK_OK) {
        lk_reply_failure(request, status, &error);
        return;
    }
    request->caller = caller;
    if (request->match.route->role == LK_FOR_ADMIN && caller.role != LK_ROLE_ADMIN) {
        if (lk_refusals_omit(&caller.actor)) {
            forbid(request);
        } else {
            request->forbidden = true;
            request->lane = LK_LANE_WRITE;
        }
        return;
    }
    request->peer->trusted = true;
}

static atomic_size_t *budget_of(const lk_request *request, size_t *limit)
{
    const bool trusted = lk_route_takes_token(request->match.route);
    *limit = trusted ? LK_TRUSTED_BODY_BYTES : LK_OPEN_BODY_BYTES;
    return trusted ? &request->gate->trusted_body_bytes : &request->gate->open_body_bytes;
}

void lk_gate_reserve_body(lk_request *request, size_t length)
{
    if (!within_body_limit(request, length)) {
        return;
    }
    if (length > LK_BODY_SMALL && length > request->reserved) {
        size_t limit = 0;
        const size_t more = length - request->reserved;
        request->reserved = length;
        lk_metric_add(LK_METRIC_BODY_BYTES, (int64_t)more);
        if (atomic_fetch_add(budget_of(request, &limit), more) + more > limit) {
            lk_gate_refuse(request, LK_E_UNAVAILABLE,
                           "too many large requests are under way; try again");
            return;
        }
    }
    uint8_t *body = lk_grow(request->body, length, 1);
    if (body == NULL) {
        lk_gate_refuse(request, LK_E_MEMORY, "the dealer is out of memory; try again");
        return;
    }
    request->body = body;
}

void lk_gate_release_body(lk_request *request)
{
    lk_request_drop_body(request);
    if (request->reserved > 0) {
        size_t limit = 0;
        *budget_of(request, &limit) -= request->reserved;
        lk_metric_add(LK_METRIC_BODY_BYTES, -(int64_t)request->reserved);
        request->reserved = 0;
    }
}

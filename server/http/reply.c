/* Building an answer, and handing it to libmicrohttpd. */
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/errors.h"
#include "proto/problem.h"
#include "server/http/request.h"
#include "server/observe/journal.h"

enum {
    DEFAULT_RETRY_SECONDS = 1
};

static const char no_memory[] =
    "{\"type\":\"urn:latinkey:error:out_of_memory\",\"title\":\"Out of memory\",\"status\":503,"
    "\"code\":\"out_of_memory\",\"detail\":\"the dealer is out of memory; try again\"}";

static const struct {
    const char *name;
    const char *value;
} default_headers[] = {
    {"Cache-Control", "no-store"},
    {"X-Content-Type-Options", "nosniff"},
    {"Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'"},
};

void lk_reply_static(lk_request *request, unsigned status, const char *type, const void *bytes,
                     size_t length)
{
    lk_reply *reply = &request->reply;
    lk_free(reply->owned);
    reply->owned = NULL;
    reply->status = status;
    reply->type = type;
    reply->bytes = bytes;
    reply->length = length;
}

lk_status lk_reply_buffer(lk_request *request, unsigned status, const char *type, lk_buf *body,
                          lk_error *err)
{
    LK_AUTO(lk_buf) taken = LK_TAKE(*body);
    LK_TRY(lk_buf_check(&taken, err));
    lk_reply_static(request, status, type, taken.data, taken.length);
    request->reply.owned = taken.data;
    taken = (lk_buf){0};
    return LK_OK;
}

static lk_status reply_document(lk_request *request, unsigned status, const char *type,
                                json_t *document, lk_error *err)
{
    json_auto_t *taken = document;
    LK_AUTO(lk_buf) body = {0};
    LK_TRY(lk_json_dump(&body, taken, JSON_COMPACT, err));
    return lk_reply_buffer(request, status, type, &body, err);
}

lk_status lk_reply_json(lk_request *request, unsigned status, json_t *document, lk_error *err)
{
    return reply_document(request, status, "application/json", document, err);
}

lk_status lk_reply_header(lk_request *request, const char *name, const char *value, lk_error *err)
{
    lk_reply *reply = &request->reply;
    const size_t size = strlen(value) + 1;
    if (reply->header_count == LK_MAX_REPLY_HEADERS ||
        size > sizeof reply->values - reply->values_length || strpbrk(value, "\r\n") != NULL) {
        return LK_FAIL(err, LK_E_INTERNAL, "the header %s cannot be added", name);
    }
    const char *copy = memcpy(reply->values + reply->values_length, value, size);
    reply->values_length += size;
    reply->headers[reply->header_count].name = name;
    reply->headers[reply->header_count++].value = copy;
    return LK_OK;
}

void lk_reply_problem_member(lk_request *request, const char *name, json_t *value)
{
    if (request->reply.problem == NULL) {
        request->reply.problem = json_object();
    }
    /* Out of memory, the problem goes without the member: its code and detail still hold. */
    (void)json_object_set_new(request->reply.problem, name, value);
}

void lk_reply_clear(lk_reply *reply)
{
    lk_free(reply->owned);
    json_decref(reply->problem);
    *reply = (lk_reply){0};
}

static lk_status add_problem_headers(lk_request *request, unsigned status, unsigned retry_after)
{
    char seconds[16];
    snprintf(seconds, sizeof seconds, "%u", retry_after > 0 ? retry_after : DEFAULT_RETRY_SECONDS);
    switch (status) {
    case MHD_HTTP_UNAUTHORIZED:
        return lk_reply_header(request, "WWW-Authenticate", "Bearer realm=\"latinkey\"", NULL);
    case MHD_HTTP_METHOD_NOT_ALLOWED:
        return lk_reply_header(request, "Allow", request->match.allow, NULL);
    case MHD_HTTP_TOO_MANY_REQUESTS:
    case MHD_HTTP_SERVICE_UNAVAILABLE:
        return lk_reply_header(request, "Retry-After", seconds, NULL);
    default:
        return LK_OK;
    }
}

void lk_reply_problem(lk_request *request, const lk_error *error, unsigned retry_after)
{
    const lk_error_info *info = lk_error_info_of(error->status);
    lk_error told = *error;
    if (request->committed && info->http_status == MHD_HTTP_SERVICE_UNAVAILABLE) {
        lk_error_prefix(&told, "in doubt, as the act may have been committed");
        lk_reply_problem_member(request, "in_doubt", json_true());
    }
    json_t *problem = lk_problem_json(&told);
    lk_json_set(&problem, "request_id", json_string(request->id));
    if (problem != NULL && request->reply.problem != NULL) {
        (void)json_object_update_missing(problem, request->reply.problem);
    }
    lk_reply_clear(&request->reply);
    if (reply_document(request, info->http_status, LK_PROBLEM_MEDIA_TYPE, problem, NULL) != LK_OK ||
        add_problem_headers(request, info->http_status, retry_after) != LK_OK) {
        info = lk_error_info_of(LK_E_MEMORY);
        lk_reply_static(request, info->http_status, LK_PROBLEM_MEDIA_TYPE, no_memory,
                        strlen(no_memory));
    }
    request->reply.code = info->code;
}

void lk_reply_failure(lk_request *request, lk_status status, lk_error *error)
{
    error->status = status;
    if (lk_error_info_of(status)->http_status >= MHD_HTTP_INTERNAL_SERVER_ERROR) {
        LK_JOURNAL(LK_JOURNAL_ERROR, "request_failed", LK_NOTE_TEXT("request_id", request->id),
                   LK_NOTE_TEXT("error", error->message));
        /* Paths and the database's address are not for callers who have shown no token. */
        if (lk_request_actor(request) == NULL && status == LK_E_LOG_BROKEN) {
            lk_error_set(error, status,
                         "the dealer has stopped, as its database has lost commits or its audit "
                         "log is damaged; ask its operator to run `latinkeyd check`");
        } else if (lk_request_actor(request) == NULL) {
            lk_error_set(error, status,
                         "the dealer cannot do this now; try again, or ask its operator to look "
                         "for request %s in the log",
                         request->id);
        }
    }
    lk_reply_problem(request, error, 0);
}

static bool add_headers(struct MHD_Response *response, const lk_reply *reply)
{
    bool added = reply->type == NULL ||
                 MHD_add_response_header(response, "Content-Type", reply->type) == MHD_YES;
    for (size_t i = 0; added && i < reply->header_count; i++) {
        added = MHD_add_response_header(response, reply->headers[i].name,
                                        reply->headers[i].value) == MHD_YES;
    }
    for (size_t i = 0; added && i < LK_COUNT(default_headers); i++) {
        const char *name = default_headers[i].name;
        added = MHD_get_response_header(response, name) != NULL ||
                MHD_add_response_header(response, name, default_headers[i].value) == MHD_YES;
    }
    return added;
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, lk_reply *reply,
                                  const char *id, bool then_close)
{
    /* The library takes a plain pointer, and only reads through it. */
    const union {
        const void *given;
        void *taken;
    } bytes = {.given = reply->bytes};
    struct MHD_Response *response = MHD_create_response_from_buffer_with_free_callback(
        reply->length, bytes.taken, reply->owned == NULL ? NULL : lk_free);
    if (response == NULL) {
        return MHD_NO;
    }
    reply->owned = NULL;
    const bool built =
        add_headers(response, reply) &&
        (id == NULL || MHD_add_response_header(response, "X-Request-Id", id) == MHD_YES) &&
        (!then_close || MHD_add_response_header(response, "Connection", "close") == MHD_YES);
    const enum MHD_Result result =
        built ? MHD_queue_response(connection, reply->status, response) : MHD_NO;
    MHD_destroy_response(response);
    return result;
}

enum MHD_Result lk_reply_send(lk_request *request, bool then_close)
{
    return send_reply(request->connection, &request->reply, request->id, then_close);
}

enum MHD_Result lk_reply_send_no_memory(struct MHD_Connection *connection)
{
    lk_reply reply = {.status = MHD_HTTP_SERVICE_UNAVAILABLE,
                      .type = LK_PROBLEM_MEDIA_TYPE,
                      .bytes = no_memory,
                      .length = strlen(no_memory)};
    return send_reply(connection, &reply, NULL, true);
}

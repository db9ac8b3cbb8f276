/* What a handler may ask of a request. */
#include "server/http/request.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/json/json.h"
#include "proto/text/text.h"

enum {
    DEFAULT_PAGE = 100,
    LARGEST_PAGE = 1000
};

/* A parsed value takes some thirty times the bytes of `0,`, so strangers may send few of them. */
enum {
    OPEN_JSON_SEPARATORS = 4096
};

const char *lk_request_actor(const lk_request *request)
{
    return request->caller.actor.text[0] == '\0' ? NULL : request->caller.actor.text;
}

int64_t lk_request_arrival(const lk_request *request)
{
    return request->began / 1000;
}

const char *lk_request_path(const lk_request *request, const char *name)
{
    const size_t length = strlen(name);
    const char *brace = strchr(request->match.route->path, '{');
    for (size_t i = 0; brace != NULL; i++, brace = strchr(brace + 1, '{')) {
        if (strncmp(brace + 1, name, length) == 0 && brace[length + 1] == '}') {
            return request->match.segments[i];
        }
    }
    return NULL;
}

const char *lk_request_header(const lk_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *lk_request_query(const lk_request *request, const char *name)
{
    const char *value = NULL;
    if (MHD_lookup_connection_value_n(request->connection, MHD_GET_ARGUMENT_KIND, name,
                                      strlen(name), &value, NULL) != MHD_YES) {
        return NULL;
    }
    return value == NULL ? "" : value;
}

lk_status lk_request_query_number(const lk_request *request, const char *name, int64_t least,
                                  int64_t most, int64_t *value, lk_error *err)
{
    const char *text = lk_request_query(request, name);
    if (text == NULL) {
        return LK_OK;
    }
    char *end = NULL;
    errno = 0;
    const intmax_t number = strtoimax(text, &end, 10);
    if (errno != 0 || end == text || *end != '\0' || number < least || number > most) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the parameter \"%s\" must be a whole number from %" PRId64 " to %" PRId64,
                       name, least, most);
    }
    *value = number;
    return LK_OK;
}

lk_status lk_request_page(const lk_request *request, int64_t *after, int64_t *limit, lk_error *err)
{
    *limit = DEFAULT_PAGE;
    LK_TRY(lk_request_query_number(request, "limit", 1, LARGEST_PAGE, limit, err));
    return lk_request_query_number(request, "after", 1, INT64_MAX, after, err);
}

typedef struct {
    const char *const *known;
    uint64_t seen;
    const char *culprit;
    const char *fault;
} query_check;

static enum MHD_Result check_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                       const char *value)
{
    query_check *check = context;
    size_t index = 0;
    (void)kind;
    (void)value;
    while (check->known[index] != NULL && strcmp(check->known[index], name) != 0) {
        index++;
    }
    const uint64_t bit = UINT64_C(1) << (index % 64);
    if (check->known[index] == NULL || (check->seen & bit) != 0) {
        check->culprit = name;
        check->fault = check->known[index] == NULL ? "is not one of this route" : "is given twice";
        return MHD_NO;
    }
    check->seen |= bit;
    return MHD_YES;
}

lk_status lk_request_query_only(const lk_request *request, const char *const *known, lk_error *err)
{
    query_check check = {.known = known};
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, check_parameter, &check);
    if (check.culprit != NULL) {
        return LK_FAIL(err, LK_E_INPUT, "the parameter \"%s\" %s",
                       lk_text_brief(check.culprit).text, check.fault);
    }
    return LK_OK;
}

static size_t count_separators(const uint8_t *text, size_t length)
{
    size_t count = 0;
    bool quoted = false;
    for (size_t i = 0; i < length; i++) {
        if (quoted && text[i] == '\\') {
            i++;
        } else if (text[i] == '"') {
            quoted = !quoted;
        } else if (!quoted && (text[i] == ',' || text[i] == '[' || text[i] == '{')) {
            count++;
        }
    }
    return count;
}

static lk_status parse_body(lk_request *request, lk_error *err)
{
    static const uint8_t mark[] = {0xEF, 0xBB, 0xBF}; /* Windows editors begin a file with it */
    const uint8_t *text = request->received > 0 ? request->body : (const uint8_t *)"{}";
    size_t length = request->received > 0 ? request->received : 2;
    if (length >= sizeof mark && memcmp(text, mark, sizeof mark) == 0) {
        text += sizeof mark;
        length -= sizeof mark;
    }
    if (lk_request_actor(request) == NULL &&
        count_separators(text, length) > OPEN_JSON_SEPARATORS) {
        return LK_FAIL(err, LK_E_INPUT, "it has more than %d values", OPEN_JSON_SEPARATORS);
    }
    LK_TRY(lk_json_load(&request->json, text, length, err));
    if (!json_is_object(request->json)) {
        return LK_FAIL(err, LK_E_INPUT, "it must be a JSON object");
    }
    return LK_OK;
}

lk_status lk_request_json(lk_request *request, json_t **body, lk_error *err)
{
    const lk_status status = request->json != NULL ? LK_OK : parse_body(request, err);
    if (status != LK_OK) {
        json_decref(request->json);
        request->json = NULL;
        lk_error_prefix(err, "the request body");
    }
    *body = request->json;
    return status;
}

lk_lane lk_request_lane(const lk_request *request)
{
    return request->lane;
}

bool lk_request_move(lk_request *request, lk_lane lane)
{
    request->moved = request->lane != lane;
    request->lane = lane;
    return request->moved;
}

void lk_request_drop_body(lk_request *request)
{
    json_decref(request->json);
    lk_free(request->body);
    request->json = NULL;
    request->body = NULL;
}

/* What libmicrohttpd lets through and should not: ambiguous framing, and targets that lie. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "proto/text/text.h"
#include "server/http/request.h"

typedef struct {
    lk_request *request;
    unsigned lengths;
    unsigned encodings;
    unsigned credentials;
    bool malformed;
} survey;

static bool is_plain_text(const char *text)
{
    return lk_text_is_plain(text, strlen(text));
}

static enum MHD_Result survey_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                        const char *value)
{
    survey *seen = context;
    (void)kind;
    seen->malformed |= !is_plain_text(name) || (value != NULL && !is_plain_text(value));
    return MHD_YES;
}

static enum MHD_Result survey_header(void *context, enum MHD_ValueKind kind, const char *name,
                                     const char *value)
{
    survey *seen = context;
    lk_request *request = seen->request;
    (void)kind;
    value = value == NULL ? "" : value;
    /* "Content-Length :" is that header to some proxies and another one to libmicrohttpd. */
    seen->malformed |= strpbrk(name, " \t") != NULL;
    if (strcasecmp(name, MHD_HTTP_HEADER_CONTENT_LENGTH) == 0) {
        seen->lengths++;
        seen->malformed |= *value == '\0' || value[strspn(value, "0123456789")] != '\0';
        request->declared = strtoul(value, NULL, 10); /* too many digits give the largest size */
    } else if (strcasecmp(name, MHD_HTTP_HEADER_TRANSFER_ENCODING) == 0) {
        seen->encodings++;
        seen->malformed |= strcasecmp(value, "chunked") != 0;
        request->chunked = true;
    } else if (strcasecmp(name, MHD_HTTP_HEADER_AUTHORIZATION) == 0) {
        seen->credentials++;
    } else if (strcasecmp(name, MHD_HTTP_HEADER_EXPECT) == 0) {
        request->expects_continue = true;
    }
    return MHD_YES;
}

lk_status lk_request_screen(lk_request *request, const char *path, lk_error *err)
{
    survey headers = {.request = request};
    survey query = {.request = request};
    MHD_get_connection_values(request->connection, MHD_HEADER_KIND, survey_header, &headers);
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, survey_parameter, &query);
    if (headers.lengths + headers.encodings > 1) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the length of the body is given twice; send one Content-Length, or "
                       "Transfer-Encoding: chunked");
    }
    if (headers.malformed) {
        return LK_FAIL(err, LK_E_INPUT,
                       "a header name has a space, Content-Length is not a number, or "
                       "Transfer-Encoding is not chunked");
    }
    if (headers.credentials > 1) {
        return LK_FAIL(err, LK_E_INPUT, "Authorization is given twice; send one");
    }
    if (request->cut_short || query.malformed || !is_plain_text(path)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the path and the query must be UTF-8 with no control character");
    }
    return LK_OK;
}

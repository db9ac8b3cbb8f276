#include "proto/problem.h"

#include <string.h>

#include "proto/errors.h"
#include "proto/json/fields.h"
#include "proto/text/text.h"

json_t *lk_problem_json(const lk_error *problem)
{
    const lk_error_info *info = lk_error_info_of(problem->status);
    json_t *document =
        json_pack("{s:s+, s:s, s:i, s:s}", "type", "urn:latinkey:error:", info->code, "title",
                  info->title, "status", (int)info->http_status, "code", info->code);
    lk_json_set(&document, "detail", lk_json_text(problem->message));
    return document;
}

lk_status lk_problem_read(const void *body, size_t length, long http_status, lk_error *err)
{
    const char *code = "";
    const char *detail = NULL;
    const lk_field fields[] = {
        {"code", .text = &code},
        {"detail", .text = &detail, .optional = true},
    };
    json_auto_t *document = NULL;
    if (lk_json_load(&document, body, length, err) == LK_E_MEMORY) {
        return LK_E_MEMORY;
    }
    if (lk_fields_read_known(document, fields, LK_COUNT(fields), err) != LK_OK) {
        return LK_FAIL(err, LK_E_NETWORK,
                       "the answer (HTTP %ld) is not from a latinkey dealer; check the URL and "
                       "any proxy in between",
                       http_status);
    }
    const lk_status status = lk_status_from_code(code);
    detail = detail == NULL ? lk_error_info_of(status)->title : detail;
    LK_AUTO(lk_buf) message = {0};
    lk_text_escape_lines(&message, detail, strlen(detail));
    return LK_FAIL(err, status, "%s",
                   message.failed ? "the dealer refused" : lk_buf_text(&message));
}

#include "server/dealer/call.h"

#include "proto/errors.h"
#include "server/storage/log.h"

enum {
    FIRST_OWN_FAULT = 500 /* in the table of errors */
};

void lk_call_free(lk_call *call)
{
    lk_buf_free(&call->answer);
    json_decref(call->problem);
}

lk_status lk_call_check_readable(const lk_call *call, lk_error *err)
{
    const lk_error *fault = &call->unreadable;
    return fault->status == LK_OK ? LK_OK : LK_FAIL(err, fault->status, "%s", fault->message);
}

lk_status lk_call_fields(const lk_call *call, const lk_field *fields, size_t count, lk_error *err)
{
    LK_TRY(lk_call_check_readable(call, err));
    return lk_fields_read(call->arguments, fields, count, LK_REFUSE_UNKNOWN, err);
}

lk_status lk_call_answer(lk_call *call, json_t *answer, lk_error *err)
{
    json_auto_t *taken = answer;
    return lk_json_dump(&call->answer, taken, JSON_COMPACT, err);
}

lk_status lk_call_refuse(const lk_call *call, const char *action, const char *deal, json_t *details,
                         lk_status cause, lk_error *err)
{
    json_auto_t *taken = details;
    const lk_error_info *info = lk_error_info_of(cause);
    if (info->http_status < FIRST_OWN_FAULT) {
        lk_json_set(&taken, "code", json_string(info->code));
        const lk_event event = {call->actor, action, deal, taken};
        LK_TRY(taken == NULL ? LK_NO_MEMORY(err)
                             : lk_store_record(call->dealer->store, &event, err));
    }
    return cause;
}

lk_status lk_log_act(lk_tx *tx, const char *actor, const char *action, const char *deal,
                     json_t *details, lk_error *err)
{
    json_auto_t *taken = details;
    const lk_event event = {actor, action, deal, taken};
    return taken == NULL ? LK_NO_MEMORY(err) : lk_log_append(tx, &event, err);
}

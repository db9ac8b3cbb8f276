/* From a request to a call of the dealer, and from its outcome to an answer. */
#include "server/http/route.h"

void lk_request_call(lk_call *call, const lk_dealer *dealer, lk_request *request)
{
    call->dealer = dealer;
    call->actor = lk_request_actor(request);
    call->id = lk_request_path(request, "id");
    call->may_rotate = lk_request_lane(request) == LK_LANE_ROTATION;
    if (call->unreadable.status == LK_OK) {
        call->unreadable.status = lk_request_json(request, &call->arguments, &call->unreadable);
    }
}

lk_status lk_reply_call(lk_request *request, unsigned status, lk_call *call, lk_status outcome,
                        lk_error *err)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(call->problem, name, value)
    {
        lk_reply_problem_member(request, name, json_incref(value));
    }
    LK_TRY(outcome);
    if (call->postponed && lk_request_move(request, LK_LANE_ROTATION)) {
        return LK_OK;
    }
    return lk_reply_buffer(request, status, "application/json", &call->answer, err);
}

lk_status lk_request_act(const lk_dealer *dealer, lk_request *request, lk_act *act, unsigned status,
                         lk_error *err)
{
    LK_AUTO(lk_call) call = {0};
    lk_request_call(&call, dealer, request);
    return lk_reply_call(request, status, &call, act(&call, err), err);
}

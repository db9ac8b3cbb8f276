#include "client/shares/deal_flags.h"
#include "proto/text/span.h"

const lk_flag lk_timing_flags[] = {
    {"delay", "SPAN",
     .help = "Hold back each ceremony's result for SPAN after its quorum, such as 48h or 7d, so "
             "that any holder can veto it; implies --online-only"},
    {"drill-every", "SPAN", .help = "Have the dealer report when a drill is more than SPAN old"},
    {0},
};

static lk_status read_span(size_t *seconds, bool *given, const lk_args *args, const char *flag,
                           lk_error *err)
{
    const char *text = lk_flag_text(args, flag);
    if (text != NULL && !lk_span_parse(seconds, text, LK_MAX_INTERVAL)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "--%s takes a whole number and a unit, such as 90s, 30m, 48h or 7d, of up "
                       "to %s; or 0 for none",
                       flag, lk_span_text(LK_MAX_INTERVAL).text);
    }
    *given |= text != NULL;
    return LK_OK;
}

lk_status lk_timing_flags_read(lk_deal_request *request, const lk_args *args, lk_error *err)
{
    LK_TRY(read_span(&request->delay, &request->sets_delay, args, "delay", err));
    return read_span(&request->drill_every, &request->sets_drill_every, args, "drill-every", err);
}

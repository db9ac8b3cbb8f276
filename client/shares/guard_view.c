#include "client/shares/guard_view.h"

#include "host/cli/output.h"
#include "proto/text/span.h"

static void add_span(lk_buf *out, const char *name, const char *words, const json_t *value)
{
    const json_int_t seconds = json_integer_value(value);
    if (seconds > 0) {
        LK_AUTO(lk_buf) text = {0};
        lk_buf_printf(&text, "%s %s", lk_span_text(seconds).text, words);
        lk_add_field(out, name, lk_buf_text(&text));
        out->failed |= text.failed;
    }
}

void lk_guard_view(lk_buf *out, const json_t *deal)
{
    if (json_is_true(json_object_get(deal, "blind"))) {
        lk_add_field(out, "Blind", "the dealer never sees a share; a recovery goes to a recoverer");
    }
    json_t *recoverers = json_object_get(deal, "recoverers");
    for (void *at = json_object_iter(recoverers); at != NULL;
         at = json_object_iter_next(recoverers, at)) {
        const char *name = json_object_iter_key(at);
        LK_AUTO(lk_buf) text = {0};
        lk_buf_printf(&text, "%s=%s", name, lk_member_text(recoverers, name));
        lk_add_field(out, "Goes to", lk_buf_text(&text));
        out->failed |= text.failed;
    }
    add_span(out, "Delay", "after a quorum, in which any holder can veto",
             json_object_get(deal, "delay"));
    add_span(out, "Drills", "apart at most", json_object_get(deal, "drill_every"));
}

#include "client/ceremony/progress.h"

#include <string.h>
#include <unistd.h>

#include "host/cli/output.h"
#include "proto/text/span.h"
#include "proto/text/timestamp.h"

enum {
    FIRST_PAUSE = 50 * 1000, /* microseconds */
    LONGEST_PAUSE = 800 * 1000,
    COUNTDOWN_PAUSE = 10 /* seconds */
};

void lk_ceremony_add_submitted(lk_buf *out, const json_t *ceremony)
{
    const json_t *submitted = json_object_get(ceremony, "submitted");
    lk_buf_add_text(out, json_array_size(submitted) == 0 ? "nobody" : "");
    for (size_t i = 0; i < json_array_size(submitted); i++) {
        lk_buf_add_text(out, i == 0 ? "" : ", ");
        lk_add_escaped(out, lk_member_text(json_array_get(submitted, i), "holder"));
    }
}

static json_int_t seconds_left(const json_t *ceremony)
{
    return json_integer_value(json_object_get(ceremony, "releases_in"));
}

bool lk_ceremony_counts_down(const json_t *ceremony)
{
    return json_is_integer(json_object_get(ceremony, "releases_in"));
}

void lk_ceremony_add_state(lk_buf *out, const json_t *ceremony)
{
    if (lk_ceremony_counts_down(ceremony)) {
        lk_buf_printf(out, "releases in %s", lk_span_text(seconds_left(ceremony)).text);
        return;
    }
    lk_add_escaped(out, lk_member_text(ceremony, "state"));
    if (lk_member_text(ceremony, "vetoed_by")[0] != '\0') {
        lk_buf_add_text(out, " by ");
        lk_add_escaped(out, lk_member_text(ceremony, "vetoed_by"));
    }
}

void lk_ceremony_say_progress(const json_t *ceremony)
{
    if (lk_ceremony_counts_down(ceremony)) {
        lk_say("The quorum is there. The deal's delay ends in %s, at %s; until then any holder can "
               "veto.",
               lk_span_text(seconds_left(ceremony)).text, lk_member_text(ceremony, "releases_at"));
        return;
    }
    LK_AUTO(lk_buf) names = {0};
    const size_t count = json_array_size(json_object_get(ceremony, "submitted"));
    if (count > LK_FEW_HOLDERS) {
        lk_buf_printf(&names, "%zu holders", count);
    } else {
        lk_ceremony_add_submitted(&names, ceremony);
    }
    lk_say("So far: %s. %s", lk_buf_text(&names),
           json_is_true(json_object_get(ceremony, "quorum")) ? "They could recover the secret."
                                                             : lk_member_text(ceremony, "advice"));
}

lk_status lk_ceremony_fetch(json_t **ceremony, lk_remote *dealer, const lk_ceremony_id *id,
                            lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_call request = {.path = "/v1/ceremonies/{}", .ids = {id->text}};
    LK_TRY(lk_remote_call(dealer, &request, &answer, err));
    json_decref(*ceremony);
    *ceremony = json_incref(answer);
    return LK_OK;
}

/* A result that waits out a delay is kept past the deadline. */
static bool may_still_release(const json_t *ceremony, const lk_terms *terms)
{
    int64_t end = 0;
    return lk_time_now() <=
           (lk_time_parse(&end, lk_member_text(ceremony, "kept_until")) ? end : terms->deadline);
}

lk_status lk_ceremony_await(json_t **ceremony, lk_remote *dealer, const lk_terms *terms,
                            lk_error *err)
{
    json_auto_t *shown = NULL;
    bool warned = false;
    for (useconds_t pause = FIRST_PAUSE; strcmp(lk_member_text(*ceremony, "state"), "open") == 0 ||
                                         lk_ceremony_counts_down(*ceremony);
         pause *= pause < LONGEST_PAUSE ? 2 : 1) {
        json_t *submitted = json_object_get(*ceremony, "submitted");
        if (!json_equal(shown, submitted)) {
            lk_ceremony_say_progress(*ceremony);
            json_decref(shown);
            shown = json_incref(submitted);
        }
        if (seconds_left(*ceremony) > COUNTDOWN_PAUSE) {
            sleep(COUNTDOWN_PAUSE - 1);
        }
        usleep(pause);
        const lk_status status = lk_ceremony_fetch(ceremony, dealer, &terms->id, err);
        const bool transient = status == LK_E_NETWORK || status == LK_E_UNAVAILABLE;
        if (!transient || !may_still_release(*ceremony, terms)) {
            LK_TRY(status);
        } else if (!warned) {
            lk_warn("%s; still waiting", err->message);
        }
        warned = transient;
    }
    return LK_OK;
}

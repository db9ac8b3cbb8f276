#include <string.h>
#include <unistd.h>

#include "client/ceremony/commands.h"
#include "client/ceremony/screen.h"
#include "client/net/ids.h"
#include "host/cli/output.h"
#include "proto/text/labelled.h"

/* A long list gets its count first, and is folded. */
static void add_names(lk_buf *out, const char *label, size_t count, const lk_buf *names)
{
    if (count <= LK_FEW_HOLDERS) {
        lk_buf_printf(out, "%-*s%s\n", LK_LABEL_COLUMNS, label,
                      count == 0 ? "nobody" : lk_buf_text(names));
    } else {
        lk_buf_printf(out, "%-*s%zu holders\n", LK_LABEL_COLUMNS, label, count);
        lk_labelled_write(out, lk_screen_columns(STDOUT_FILENO), "", lk_buf_text(names));
    }
    out->failed |= names->failed;
}

static void add_result(lk_buf *out, const json_t *ceremony, const lk_terms *terms)
{
    const char *collected = lk_member_text(ceremony, "collected");
    if (lk_member_text(ceremony, "new_deal")[0] != '\0') {
        lk_buf_add_text(out, "New deal:  ");
        lk_add_escaped(out, lk_member_text(ceremony, "new_deal"));
        lk_buf_add_byte(out, '\n');
    }
    lk_buf_add_text(out, collected[0] == '\0' ? "Collected: no" : "Collected: ");
    lk_add_escaped(out, collected);
    if (lk_ceremony_counts_down(ceremony)) {
        lk_buf_add_text(out, "\n\nThe quorum is there, and the result is held back until ");
        lk_add_escaped(out, lk_member_text(ceremony, "releases_at"));
        lk_buf_printf(out,
                      ".\nUntil then any holder can stop it: latinkey veto %s --url URL SHARE\n",
                      terms->id.text);
    } else if (json_is_true(json_object_get(ceremony, "result_ready"))) {
        lk_buf_printf(out,
                      "\n\nThe result is ready: latinkey ceremony collect %s --identity FILE\n",
                      terms->id.text);
        if (terms->purpose != LK_PURPOSE_ROTATE || terms->blind) {
            lk_buf_add_text(out, "If the key is somebody else's, use --encrypted --out FILE "
                                 "instead, and pass that file on.\n");
        }
    } else {
        lk_buf_add_text(out, "\n\nThe result has been erased.\n");
    }
}

static void add_progress(lk_buf *out, const json_t *ceremony, const lk_terms *terms)
{
    const char *state = lk_member_text(ceremony, "state");
    const json_t *absent = json_object_get(ceremony, "absent");
    const bool drill = terms->purpose == LK_PURPOSE_DRILL;
    lk_buf_add_text(out, "State:     ");
    lk_ceremony_add_state(out, ceremony);
    lk_buf_add_byte(out, '\n');
    LK_AUTO(lk_buf) names = {0};
    lk_ceremony_add_submitted(&names, ceremony);
    add_names(out, drill ? "Answered:" : "Submitted:",
              json_array_size(json_object_get(ceremony, "submitted")), &names);
    if (drill) {
        lk_buf_truncate(&names, 0);
        lk_add_list(&names, absent);
        add_names(out, "Missing:", json_array_size(absent), &names);
        lk_buf_printf(out, "\nThose who answered could %srecover the secret.\n",
                      json_is_true(json_object_get(ceremony, "quorum")) ? "" : "not ");
    } else if (strcmp(state, "complete") == 0) {
        add_result(out, ceremony, terms);
    } else if (strcmp(state, "vetoed") == 0) {
        lk_buf_add_text(out, "\nNothing was released, and what it stored is erased.\n");
    }
    if (lk_member_text(ceremony, "fault")[0] != '\0') {
        lk_buf_add_text(out, "Warning: ");
        lk_add_escaped(out, lk_member_text(ceremony, "fault"));
        lk_buf_add_text(out, ".\n");
    }
    if (lk_member_text(ceremony, "advice")[0] != '\0') {
        lk_buf_add_text(out, drill ? "" : "\n");
        lk_add_escaped(out, lk_member_text(ceremony, "advice"));
        lk_buf_add_byte(out, '\n');
    }
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_ceremony_id id;
    json_auto_t *ceremony = NULL;
    LK_TRY(lk_id_resolve(&id, LK_ID_OF_CEREMONY, args->operands[0], args, err));
    LK_TRY(lk_remote_ask(args, &(lk_call){.path = "/v1/ceremonies/{}", .ids = {id.text}}, &ceremony,
                         err));
    if (args->json) {
        return lk_print_json(ceremony, err);
    }
    LK_AUTO(lk_terms) terms = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_terms_read(&terms, ceremony, err));
    lk_terms_describe(&text, lk_screen_columns(STDOUT_FILENO), &terms);
    add_progress(&text, ceremony, &terms);
    return lk_print(&text, err);
}

const lk_command lk_ceremony_status_command = {
    .name = "status",
    .summary = "Show who has submitted, and who could complete the quorum",
    .operands = "ID",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_profile_flags},
    .examples = LK_EXAMPLES({"See whom to call", "latinkey ceremony status ID"}),
    .run = run,
};

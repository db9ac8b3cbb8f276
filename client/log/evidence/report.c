#include "client/log/evidence/report.h"

#include <string.h>

#include "host/cli/output.h"

#define OPENING "{\"findings\": ["

static bool member_is(const json_t *object, const char *name, const char *text)
{
    return strcmp(lk_member_text(object, name), text) == 0;
}

static const char *title_of(const json_t *finding)
{
    static const char *const titles[][2] = {
        {"recover", "Recovery"}, {"rotate", "Rotation"}, {"appoint", "Appointment"}};
    for (size_t i = 0; i < LK_COUNT(titles); i++) {
        if (member_is(finding, "purpose", titles[i][0])) {
            return titles[i][1];
        }
    }
    return "Ceremony";
}

static void add_label(lk_buf *out, const char *name)
{
    lk_buf_printf(out, "  %-13s", name);
}

static void add_text(lk_buf *out, const char *name, const char *text)
{
    if (*text != '\0') {
        add_label(out, name);
        lk_add_escaped(out, text);
        lk_buf_add_byte(out, '\n');
    }
}

static void add_names(lk_buf *out, const char *name, const json_t *names, const char *remark)
{
    if (json_array_size(names) > 0) {
        add_label(out, name);
        lk_add_list(out, names);
        lk_buf_printf(out, "%s\n", remark);
    }
}

static void add_moment(lk_buf *out, const char *name, const json_t *moment)
{
    if (json_is_object(moment)) {
        add_label(out, name);
        lk_buf_printf(out, "%s, record %" JSON_INTEGER_FORMAT "\n", lk_member_text(moment, "time"),
                      json_integer_value(json_object_get(moment, "sequence")));
    }
}

static void add_terms(lk_buf *out, const json_t *finding)
{
    const json_t *terms = json_object_get(finding, "terms");
    const json_t *rotation = json_object_get(terms, "rotation");
    const bool blind = json_is_true(json_object_get(terms, "blind"));
    const char *ceremony = lk_member_text(finding, "ceremony");
    add_label(out, "Ceremony:");
    lk_buf_printf(out, "%s%s\n", *ceremony == '\0' ? "none; the shares came together" : ceremony,
                  blind ? ", blind" : "");
    add_text(out, "Asked by:", lk_member_text(terms, "opener"));
    add_text(out, "Reason:", lk_member_text(terms, "reason"));
    add_text(out, "Result to:", lk_member_text(terms, "recipient"));
    add_text(out, "Recoverer:", lk_member_text(finding, "recoverer"));
    add_text(out, "Appointee:", lk_member_text(terms, "appointee"));
    add_text(out, "Stands for:", lk_member_text(terms, "stands_for"));
    if (rotation != NULL) {
        LK_AUTO(lk_buf) text = {0};
        out->failed |= lk_json_dump(&text, rotation, JSON_COMPACT | JSON_ENCODE_ANY, NULL) != LK_OK;
        add_text(out, "New terms:", lk_buf_text(&text));
    }
    add_text(out, "New deal:", lk_member_text(finding, "new_deal"));
}

static void add_course(lk_buf *out, const json_t *finding)
{
    const json_t *released = json_object_get(finding, "released");
    const json_t *faults = json_object_get(finding, "faults");
    const json_int_t delay = json_integer_value(json_object_get(finding, "delay"));
    const bool sound = !member_is(finding, "verdict", "faulty");
    add_moment(out, "Completed:", json_object_get(finding, "quorum"));
    add_moment(out, "Vetoed:", json_object_get(finding, "vetoed"));
    add_text(out, "Vetoed by:", lk_member_text(finding, "vetoed_by"));
    add_moment(out, "Released:", released);
    if (delay > 0) {
        add_label(out, "Delay:");
        lk_buf_printf(out, "%" JSON_INTEGER_FORMAT " s%s\n", delay,
                      sound && !json_is_null(released) ? ", kept, and no veto was logged before"
                                                       : "");
    }
    for (size_t i = 0; i < json_array_size(faults); i++) {
        add_text(out, "Fault:", lk_member_text(json_array_get(faults, i), "detail"));
    }
}

static void add_finding(lk_buf *out, const json_t *finding)
{
    lk_buf_printf(out, "%s of %sdeal %s: %s%s\n", title_of(finding),
                  json_is_true(json_object_get(finding, "blind_deal")) ? "blind " : "",
                  lk_member_text(finding, "deal"), lk_member_text(finding, "verdict"),
                  json_is_null(json_object_get(finding, "released")) &&
                          !member_is(finding, "verdict", "faulty")
                      ? ", not released"
                      : "");
    add_text(out, "Label:", lk_member_text(finding, "label"));
    add_terms(out, finding);
    add_names(out, "Approved by:", json_object_get(finding, "approved"),
              member_is(finding, "keys", "file") ? " (with keys that release 1 did not log)" : "");
    add_names(out, "Appointees:", json_object_get(finding, "appointees"),
              " (they count only if their appointments do)");
    add_names(out, "Bare shares:", json_object_get(finding, "unproved"), " (the dealer's word)");
    add_names(out, "Not counted:", json_object_get(finding, "revoked"), " (revoked by then)");
    add_course(out, finding);
    lk_buf_add_byte(out, '\n');
}

lk_status lk_findings_print(const json_t *finding, void *context, lk_error *err)
{
    lk_findings_report *report = context;
    const bool approved = member_is(finding, "verdict", "approved");
    report->approved += approved;
    report->approved_blind += approved && json_is_true(json_object_get(finding, "blind_deal"));
    report->unproved += member_is(finding, "verdict", "unproved");
    report->faulty += member_is(finding, "verdict", "faulty");
    LK_AUTO(lk_buf) text = {0};
    if (report->json) {
        lk_buf_add_text(&text, report->count == 0 ? OPENING "\n  " : ",\n  ");
        LK_TRY(lk_json_dump(&text, finding, JSON_ENSURE_ASCII, err));
    } else {
        add_finding(&text, finding);
    }
    LK_TRY(lk_print(&text, err));
    report->count++;
    return LK_OK;
}

lk_status lk_findings_end_json(const lk_findings_report *report, const json_t *rest, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_buf_printf(&text, "%s\n], \"approved\": %zu, \"unproved\": %zu, \"faulty\": %zu, ",
                  report->count == 0 ? OPENING : "", report->approved, report->unproved,
                  report->faulty);
    LK_TRY(lk_json_dump(&text, rest, JSON_ENSURE_ASCII | JSON_EMBED, err));
    lk_buf_add_text(&text, "}\n");
    return lk_print(&text, err);
}

void lk_findings_sum_up(lk_buf *out, const lk_findings_report *report, bool intact)
{
    if (!intact) {
        lk_buf_add_text(out, report->count == 0 ? ""
                                                : "The file itself has faults, so the verdicts "
                                                  "above prove nothing.\n");
        return;
    }
    lk_buf_printf(out,
                  "Recoveries, rotations and appointments: %zu approved, %zu unproved, %zu "
                  "faulty.\n",
                  report->approved, report->unproved, report->faulty);
    if (report->approved > 0) {
        lk_buf_add_text(out, "Approved: the shares of a quorum signed those terms. Whoever has "
                             "seen a share can sign with it.\n");
    }
    if (report->approved_blind > 0) {
        lk_buf_printf(out,
                      "  The dealer has seen no share of a blind deal, and cannot have "
                      "forged its approvals%s.\n",
                      report->faulty > 0 ? ", but for those of a faulty appointment's appointee"
                                         : "");
    }
    if (report->approved > report->approved_blind) {
        lk_buf_add_text(out, "  The dealer made the shares of a deal that is not blind, so those "
                             "approvals prove nothing against it.\n");
    }
    if (report->unproved > 0) {
        lk_buf_add_text(out, "Unproved: bare shares leave no proof. That a quorum gave them is "
                             "the dealer's word.\n");
    }
    if (report->count > 0) {
        lk_buf_add_text(out, "Times, revocations and the absence of a veto are the dealer's "
                             "word.\n");
    }
}

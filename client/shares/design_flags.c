#include <string.h>

#include "client/cli/input.h"
#include "client/shares/deal_flags.h"
#include "core/base/memory.h"
#include "core/policy/policy.h"
#include "proto/deal/layout.h"
#include "proto/text/text.h"

enum {
    MAX_TEXT_FILE = 4 * LK_MAX_POLICY_TEXT + 4, /* as UTF-32 */
    MAX_LAYOUT_FILE = 16 * 1024 * 1024
};

const lk_flag lk_design_flags[] = {
    {"policy", "POLICY", .help = "Who may recover: 'director and 2 of (ann, bob, cat)'",
     .letter = 'p'},
    {"policy-file", "FILE", .help = "Read the policy from FILE"},
    {"threshold", "K", .help = "Instead of a policy: any K of the holders may recover",
     .letter = 't'},
    {"holders", "NAMES", .help = "The holders for --threshold: ann,bob,cat"},
    {"holders-file", "FILE",
     .help = "Read the holders from FILE, one a line, or a table with a Name column"},
    {"layout", "FILE",
     .help = "Instead of a policy: your own square, symmetry and entries, as JSON"},
    {"compact", .help = "Use committees wherever they make shares smaller (format 2)"},
    {"single-entry", .help = "Use a critical set with exactly one entry for each clause"},
    {"order", "N", .help = "Fix the order of the square"},
    {"kind", "KIND", .help = "Fix the kind of symmetry: isotopism, type-i or type-ii",
     .choices = "isotopism type-i type-ii"},
    {"theta", "THETA", .help = "Fix the symmetry itself: '((1 2);(Id,(1 2 3),(1 2)))'"},
    {0},
};

static bool given_either_way(const lk_args *args, const char *flag, const char *file_flag)
{
    return lk_flag_given(args, flag) || lk_flag_given(args, file_flag);
}

static bool threshold_given(const lk_args *args)
{
    return lk_flag_given(args, "threshold") || given_either_way(args, "holders", "holders-file");
}

static int ways_given(const lk_args *args)
{
    return given_either_way(args, "policy", "policy-file") + threshold_given(args) +
           lk_flag_given(args, "layout");
}

bool lk_design_flags_given(const lk_args *args)
{
    return ways_given(args) > 0;
}

static lk_status read_either_way(lk_buf *text, const lk_args *args, const char *flag,
                                 const char *file_flag, lk_error *err)
{
    const char *typed = lk_flag_text(args, flag);
    LK_TRY(lk_flags_exclude(args, flag, file_flag, err));
    if (typed == NULL) {
        return lk_input_text(text, lk_flag_text(args, file_flag), MAX_TEXT_FILE, LK_TEXT_SPACES,
                             err);
    }
    lk_buf_add_text(text, typed);
    return lk_buf_check(text, err);
}

static lk_status read_policy(lk_policy *policy, const lk_args *args, lk_error *err)
{
    const bool by_threshold = threshold_given(args);
    const char *flag = by_threshold ? "holders" : "policy";
    const char *file_flag = by_threshold ? "holders-file" : "policy-file";
    if (by_threshold &&
        !(lk_flag_given(args, "threshold") && given_either_way(args, flag, file_flag))) {
        return LK_FAIL(
            err, LK_E_USAGE,
            "--threshold and --holders go together: --threshold 2 --holders ann,bob,cat");
    }
    size_t threshold = 0;
    LK_TRY(lk_flag_number(args, "threshold", 1, LK_MAX_HOLDERS, &threshold, err));
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(read_either_way(&text, args, flag, file_flag, err));
    const lk_status status =
        by_threshold
            ? lk_policy_from_threshold(policy, threshold, lk_buf_text(&text), text.length, err)
            : lk_policy_parse(policy, lk_buf_text(&text), text.length, err);
    const char *path = lk_flag_text(args, file_flag);
    return path == NULL ? status : lk_input_blame(status, path, err);
}

static lk_status read_layout(lk_layout *layout, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_input_bytes(&bytes, path, MAX_LAYOUT_FILE, err));
    return lk_input_blame(lk_layout_read(layout, lk_buf_text(&bytes), bytes.length, err), path,
                          err);
}

lk_status lk_design_options_read(lk_deal_request *request, const lk_args *args, lk_error *err)
{
    const char *kind = lk_flag_text(args, "kind");
    request->compact = lk_flag_given(args, "compact");
    request->single_entry = lk_flag_given(args, "single-entry");
    LK_TRY(lk_flag_number(args, "order", 1, LK_MAX_ORDER, &request->order, err));
    if (kind != NULL) {
        LK_TRY(lk_theta_kind_parse(&request->kind, kind, err));
    }
    return lk_text_keep(&request->theta, lk_flag_text(args, "theta")) ? LK_OK : LK_NO_MEMORY(err);
}

lk_status lk_design_flags_read(lk_deal_request *request, const lk_args *args, lk_error *err)
{
    if (ways_given(args) != 1) {
        return LK_FAIL(err, LK_E_USAGE,
                       "say who may recover with exactly one of: --policy POLICY, --threshold K "
                       "--holders NAMES, --layout FILE");
    }
    LK_TRY(lk_design_options_read(request, args, err));
    if (lk_flag_given(args, "layout")) {
        return read_layout(&request->layout, lk_flag_text(args, "layout"), err);
    }
    LK_AUTO(lk_policy) policy = {0};
    LK_TRY(read_policy(&policy, args, err));
    request->policy = policy.text;
    policy.text = NULL;
    return LK_OK;
}

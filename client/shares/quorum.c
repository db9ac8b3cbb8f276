#include "client/shares/quorum.h"

#include "core/policy/policy.h"
#include "host/cli/output.h"
#include "proto/hierarchy.h"

enum {
    NAMED_GROUPS = 20
};

lk_status lk_quorum_words(lk_buf *out, const char *policy, const lk_description *description,
                          lk_error *err)
{
    if (policy != NULL) {
        return lk_policy_words(out, policy, err);
    }
    json_auto_t *hierarchy = NULL;
    LK_TRY(lk_hierarchy_json(&hierarchy, description, NULL, NAMED_GROUPS, err));
    const json_t *groups = json_object_get(hierarchy, "coalitions");
    for (size_t i = 0; i < json_array_size(groups); i++) {
        lk_buf_add_text(out, i == 0 ? "one of these groups: (" : ", (");
        lk_add_list(out, json_array_get(groups, i));
        lk_buf_add_byte(out, ')');
    }
    if (json_is_true(json_object_get(hierarchy, "coalitions_cut_short"))) {
        lk_buf_add_text(out, json_array_size(groups) > 0 ? ", or another" : "a");
        lk_buf_add_text(out, " group that the layout allows; see 'latinkey plan --layout'");
    }
    return lk_buf_check(out, err);
}

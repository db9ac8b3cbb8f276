#include "client/net/doubt.h"

#include <string.h>

#include "host/cli/output.h"

bool lk_doubt_follows(const lk_https_answer *raw, const json_t *problem)
{
    const json_t *stated = json_object_get(problem, "in_doubt");
    if (json_is_boolean(stated)) {
        return json_is_true(stated);
    }
    /* A dealer of release 1 does not say which 503 followed a commit. */
    if (json_is_string(json_object_get(problem, "code"))) {
        return raw->status == 503;
    }
    /* No answer, a broken one, or a gateway's. */
    return raw->sent && (raw->status < 300 || raw->status >= 500);
}

void lk_doubt_advise(const lk_call *request, lk_error *err)
{
    /* By the end of the path. The request's first id goes between two texts. */
    static const char *const advice[][3] = {
        {"/v1/deals", "Run 'latinkey list': a deal made just now, whose id you were not given, has "
                      "no shares. End it with 'latinkey retire ID', keep the secret, and deal it "
                      "again."},
        {"/ceremonies", "Run 'latinkey ceremony list --deal ",
         "': cancel a ceremony opened just now, whose invitation is lost, and open another."},
        {"/submissions", "Submit again: a share counts only once."},
        {"/veto", "Send the veto again, which is harmless."},
        {"/collect", "Collect again: the result stays until the ceremony is cancelled or expires."},
        {"/cancel", "Check with 'latinkey ceremony status ", "'."},
        {"/reconstruct", "Try again; the audit log may then show two recoveries."},
        {"/revocations", "Check with 'latinkey show ", "', or revoke again, which is harmless."},
        {"/retire", "Check with 'latinkey show ", "'."},
        {"/v1/tokens", "Run 'latinkey token list': if the new token is there, it never arrived. "
                       "Revoke it, and create another."},
        {"/v1/tokens/{}", "Check with 'latinkey token list'."},
        {"", "Check with 'latinkey log list' before you repeat it."},
    };
    const size_t length = strlen(request->path);
    size_t i = 0;
    while (strlen(advice[i][0]) > length ||
           strcmp(request->path + length - strlen(advice[i][0]), advice[i][0]) != 0) {
        i++;
    }
    lk_set_in_doubt();
    const lk_error cause = *err;
    const bool with_id = advice[i][2] != NULL;
    lk_error_set(err, cause.status,
                 "%s\nThe outcome is in doubt: the dealer may have done it all the same. %s%s%s",
                 cause.message, advice[i][1], with_id ? request->ids[0] : "",
                 with_id ? advice[i][2] : "");
}

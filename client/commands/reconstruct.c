#include <string.h>

#include "client/net/ids.h"
#include "client/net/kit.h"
#include "client/net/manifest.h"
#include "client/shares/result.h"
#include "host/cli/output.h"
#include "lib/report.h"
#include "proto/json/fields.h"

/* Also makes sure that no share goes to a dealer that did not deal it. */
static lk_status fetch_manifest(lk_manifest *manifest, lk_remote *dealer, const lk_deal_id *id,
                                lk_error *err)
{
    const lk_status status = lk_manifest_fetch(manifest, dealer, id, err);
    if (status == LK_E_NOT_FOUND) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "this dealer does not know deal %s, so no share was sent. 'latinkey "
                       "combine' recovers with no dealer.",
                       id->text);
    }
    return status;
}

/* The tokens alone: the dealer has the rest, and files that were set aside stay here. */
static json_t *body_of(const lk_verdict *verdict)
{
    json_t *shares = json_array();
    for (size_t i = 0; i < verdict->share_count; i++) {
        LK_AUTO(lk_buf) block = {0};
        lk_buf_printf(&block, "-----BEGIN LATINKEY SHARE-----\n%s\n-----END LATINKEY SHARE-----\n",
                      lk_buf_text(&verdict->shares[i]->token));
        lk_json_append(&shares, block.failed ? NULL : json_string(lk_buf_text(&block)));
    }
    json_t *body = json_object();
    lk_json_set(&body, "shares", shares);
    return body;
}

/* The dealer may have set aside more than was seen here. */
static json_t *report_of(const lk_verdict *verdict, const json_t *answer)
{
    json_t *report = lk_verdict_json(verdict);
    static const char *const lists[] = {"warnings", "notes"};
    for (size_t i = 0; i < LK_COUNT(lists); i++) {
        json_t *more = json_object_get(answer, lists[i]);
        if (json_is_array(more) &&
            json_array_extend(json_object_get(report, lists[i]), more) != 0) {
            json_decref(report);
            return NULL;
        }
    }
    if (json_object_get(answer, "used") != NULL) {
        lk_json_set(&report, "used", json_incref(json_object_get(answer, "used")));
    }
    return report;
}

static lk_status recover(lk_result *result, const lk_gathering *gathering, lk_remote *dealer,
                         lk_error *err)
{
    const lk_verdict *verdict = lk_pool_verdict(gathering->pool);
    json_auto_t *body = body_of(verdict);
    json_auto_t *answer = NULL;
    LK_AUTO(lk_buf) secret = {0};
    const lk_field fields[] = {{"secret", .base64 = &secret, .min = 1, .max = LK_MAX_SECRET}};
    const lk_call request = {
        .path = "/v1/deals/{}/reconstruct", .ids = {verdict->manifest->deal.text}, .body = body};
    LK_TRY(body == NULL ? LK_NO_MEMORY(err) : lk_remote_call(dealer, &request, &answer, err));
    LK_TRY(lk_fields_read(answer, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    json_auto_t *report = report_of(verdict, answer);
    const lk_recovered recovered = {&secret, verdict->manifest->file, gathering, report};
    return lk_result_write(result, &recovered, err);
}

static lk_status judge_and_recover(lk_result *result, lk_gathering *gathering, lk_remote *dealer,
                                   lk_manifest *manifest, lk_error *err)
{
    const lk_status judged = lk_pool_judge(gathering->pool, err);
    if (judged == LK_E_MEMORY) {
        return judged;
    }
    lk_gather_warn(gathering);
    const lk_verdict *verdict = lk_pool_verdict(gathering->pool);
    if (judged == LK_E_MIXED_DEALS || judged == LK_E_VERSION || verdict->share_count == 0) {
        return judged;
    }
    LK_TRY(lk_manifest_check_direct(verdict->manifest, err));
    if (gathering->manifest == NULL) {
        LK_TRY(fetch_manifest(manifest, dealer, &verdict->manifest->deal, err));
    }
    /* Too few shares are sent as well: the dealer judges for itself, and records the attempt. */
    const lk_status status = recover(result, gathering, dealer, err);
    return status == LK_E_NOT_ENOUGH && judged != LK_OK ? judged : status;
}

typedef struct {
    lk_remote *dealer;
    const lk_gathering *gathering;
} kit_source;

/* A card's characters do not tell its deal. A wrong guess only fetches a kit that stays shut. */
static lk_status fetch_kit(lk_buf *kit, void *context, lk_error *err)
{
    const kit_source *source = context;
    const lk_manifest *manifest = source->gathering->manifest;
    const lk_deal_id *id = manifest != NULL ? &manifest->deal : &source->gathering->mentioned;
    if (id->text[0] == '\0') {
        lk_say("With --deal ID, the dealer's kit would be fetched for these cards.");
        return LK_OK;
    }
    return lk_kit_fetch(kit, source->dealer, id, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_result) result = {0};
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_AUTO(lk_manifest) manifest = {0};
    LK_AUTO(lk_gathering) gathering = {0};
    LK_TRY(lk_result_open(&result, args, err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    if (lk_flag_given(args, "deal")) {
        lk_deal_id id;
        LK_TRY(lk_id_resolve(&id, LK_ID_OF_DEAL, lk_flag_text(args, "deal"), args, err));
        LK_TRY(fetch_manifest(&manifest, dealer, &id, err));
        LK_TRY(lk_manifest_check_direct(&manifest, err));
        gathering.manifest = &manifest;
    }
    kit_source source = {dealer, &gathering};
    gathering.fetch_kit = fetch_kit;
    gathering.context = &source;
    LK_TRY(lk_gather_operands(&gathering, args, err));
    return judge_and_recover(&result, &gathering, dealer, &manifest, err);
}

const lk_command lk_command_reconstruct = {
    .name = "reconstruct",
    .summary = "Recover a secret through the dealer, which records the recovery",
    .section = LK_SECTION_DEALER,
    .description =
        "As 'latinkey combine', but the dealer refuses revoked shares and writes an audit record. "
        "It also recovers an online-only deal. With --deal, a share counts even if nothing but its "
        "first block is left. Cards need no kit here, if their files or --deal name the deal.\n"
        "Whoever runs this sees the shares. For holders who sit apart, open a ceremony instead. "
        "A blind deal, or one with a delay, is refused before any share is sent.",
    .operands = "[FILE...]",
    .max_operands = LK_MANY,
    .flags = {lk_result_flags, lk_identity_flags, lk_pick_deal_flags, lk_profile_flags},
    .examples = LK_EXAMPLES({"Recover into a private file",
                             "latinkey reconstruct director.share cat.share dan.share --out "
                             "root.key"}),
    .run = run,
};

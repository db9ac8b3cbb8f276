#include "client/page/answer.h"

#include "client/page/ssh_ciphers.h"
#include "lib/reply.h"
#include "proto/text/text.h"

enum {
    NO_FOLDING = 1000 * 1000 /* the browser does that */
};

static lk_status find_holder(lk_replier *replier, lk_desk *desk, lk_error *err)
{
    const lk_verdict *verdict = lk_pool_verdict(desk->pool);
    if (verdict->share_count != 1) {
        return LK_FAIL(err, LK_E_NOT_ENOUGH, "%s",
                       verdict->share_count == 0
                           ? "Add your own share, or your card and the kit. That shows whether "
                             "this invitation is genuine"
                           : "An answer comes from one person. Remove every share but your own");
    }
    LK_TRY(lk_pool_single(desk->pool, err));
    *replier = (lk_replier){verdict->manifest, verdict->shares[0], .rsa = lk_ssh_rsa_seal};
    return LK_OK;
}

static lk_status prepare(lk_replier *replier, lk_invitation *invitation, lk_desk *desk,
                         const char *vouched, lk_error *err)
{
    const lk_buf *file = NULL;
    for (size_t i = 0; i < desk->count; i++) {
        if (desk->items[i].kind == LK_ITEM_INVITATION && file != NULL) {
            return LK_FAIL(err, LK_E_USAGE, "There are several invitations. Remove all but one");
        }
        file = desk->items[i].kind == LK_ITEM_INVITATION ? &desk->items[i].bytes : file;
    }
    if (file == NULL) {
        return LK_FAIL(err, LK_E_USAGE, "Add the invitation");
    }
    LK_TRY(find_holder(replier, desk, err));
    replier->invitation = invitation;
    replier->vouched = vouched[0] != '\0' ? vouched : NULL;
    LK_TRY(lk_invitation_read(invitation, file->data, file->length, replier->manifest, err));
    /* A drill vouches for the whole file: a later recovery may have no other copy of a block. */
    if (invitation->terms.purpose == LK_PURPOSE_DRILL &&
        lk_pool_check_sealed(desk->pool, NULL) != LK_OK) {
        return LK_FAIL(err, LK_E_SHARE,
                       "The LATINKEY SEALED SECRET block is damaged or missing, so the drill "
                       "fails. Try another copy, or tell the person who sent the invitation");
    }
    return LK_OK;
}

lk_status lk_answer_terms(lk_buf *out, lk_desk *desk, const char *vouched, lk_error *err)
{
    LK_AUTO(lk_invitation) invitation = {0};
    lk_replier replier;
    LK_TRY(prepare(&replier, &invitation, desk, vouched, err));
    lk_error obstacle = {0};
    const lk_status allowed = lk_reply_check(&replier, &obstacle);
    if (allowed == LK_OK && !invitation.takes_replies) {
        lk_error_set(
            &obstacle, LK_E_VERSION,
            "This invitation comes from an older service, which takes no answer from this "
            "page. Answer with the latinkey program, or ask for the service to be updated");
    }
    /* Terms that the library refuses, or whose key the holder must supply, are not to be copied. */
    LK_AUTO(lk_buf) lines = {0};
    if (allowed == LK_OK) {
        lk_reply_describe(&lines, NO_FOLDING, &replier);
    }
    LK_TRY(lk_buf_check(&lines, err));
    json_auto_t *json = json_object();
    lk_json_set(&json, "lines", lk_json_text(lk_buf_text(&lines)));
    lk_json_set(&json, "obstacle", lk_json_text(obstacle.status == LK_OK ? "" : obstacle.message));
    lk_json_set(&json, "needsKey", json_boolean(allowed == LK_E_FORBIDDEN));
    lk_json_set(&json, "drill", json_boolean(invitation.terms.purpose == LK_PURPOSE_DRILL));
    lk_json_set(&json, "content", lk_json_text(lk_reply_content(&replier)));
    lk_json_set(&json, "ceremony", json_string(invitation.terms.id.text));
    lk_json_set(&json, "url", lk_json_text(lk_text_brief(invitation.url).text));
    return lk_json_dump(out, json, JSON_COMPACT, err);
}

lk_status lk_answer_reply(lk_buf *out, lk_desk *desk, const char *vouched, lk_error *err)
{
    LK_AUTO(lk_invitation) invitation = {0};
    LK_AUTO(lk_reply) reply = {0};
    lk_replier replier;
    LK_TRY(prepare(&replier, &invitation, desk, vouched, err));
    LK_TRY(lk_reply_make(&reply, &replier, err));
    lk_reply_write(out, &reply);
    return lk_buf_check(out, err);
}

lk_status lk_answer_veto(lk_buf *out, lk_desk *desk, const char *ceremony, lk_error *err)
{
    LK_AUTO(lk_veto) veto = {0};
    lk_replier holder;
    lk_ceremony_id id;
    LK_TRY(find_holder(&holder, desk, err));
    if (lk_ceremony_id_parse(&id, ceremony, NULL) != LK_OK) {
        return LK_FAIL(err, LK_E_USAGE,
                       "The request's number has 32 characters, from 0 to 9 and a to f. Copy it "
                       "from the invitation or the notice, where it follows the word Ceremony");
    }
    LK_TRY(lk_veto_make(&veto, &id, holder.manifest, holder.share, err));
    lk_veto_write(out, &veto);
    return lk_buf_check(out, err);
}

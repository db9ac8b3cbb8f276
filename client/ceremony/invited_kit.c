#include "client/ceremony/invited_kit.h"

#include <string.h>

#include "client/net/dealer.h"
#include "host/cli/output.h"
#include "proto/ceremony/terms.h"
#include "proto/text/armor.h"
#include "proto/wrap/peel.h"

#define WITH_OWN_KIT "ask the operator for the kit, and name it after your card or key"

enum {
    MOST_COPIES = 16 /* different readings of one invitation, in a mail thread */
};

/* Sends the token, and puts any refusal into this program's own words. */
static lk_status ask(lk_buf *kit, const json_t *copy, const char *url, lk_error *err)
{
    LK_AUTO_REMOTE lk_remote *server = NULL;
    json_auto_t *answer = NULL;
    json_auto_t *body = json_pack("{s:s}", "invitation", lk_member_text(copy, "token"));
    const lk_call request = {.path = "/v1/ceremonies/{}/kit",
                             .ids = {lk_member_text(copy, "id")},
                             .body = body,
                             .only_reads = true};
    url = url != NULL ? url : lk_member_text(copy, "url");
    LK_TRY(json_object_get(copy, "dealer") != NULL
               ? lk_remote_open_unchecked(&server, url, err)
               : lk_remote_open_unverified(&server, url, lk_member_text(copy, "pin"), err));
    const lk_status status =
        body == NULL ? LK_NO_MEMORY(err) : lk_remote_call(server, &request, &answer, err);
    if (status == LK_OK && lk_member_text(answer, "kit")[0] != '\0') {
        lk_buf_add_text(kit, lk_member_text(answer, "kit"));
        return lk_buf_check(kit, err);
    }
    if (lk_remote_pin_differed(server)) {
        return LK_FAIL(err, LK_E_NETWORK,
                       "the server's TLS key differs from the pin in the invitation, so nothing "
                       "was sent. Get a new invitation, or " WITH_OWN_KIT);
    }
    if (answer == NULL && status != LK_OK) {
        return status;
    }
    switch (status) {
    case LK_E_CEREMONY_CLOSED:
        return LK_FAIL(err, status,
                       "the ceremony takes no more shares: it is complete, cancelled or expired");
    case LK_E_INVITATION:
        return LK_FAIL(err, status,
                       "the server refuses the invitation. Ask the operator for another copy");
    case LK_E_NOT_FOUND:
        return LK_FAIL(err, status,
                       "the server has no kit for this invitation. Name your share file, "
                       "or " WITH_OWN_KIT);
    default:
        return LK_FAIL(err, status == LK_OK ? LK_E_NETWORK : status,
                       "the server sent no kit. Try again later, or " WITH_OWN_KIT);
    }
}

/* Keeps a text that has the shape of an invitation, as its claims and "token", under that token. */
static lk_status keep_copy(json_t *copies, const lk_buf *text, lk_error *err)
{
    LK_AUTO(lk_token) token = {0};
    lk_ceremony_id id;
    LK_TRY(lk_buf_check(text, err));
    const lk_status opened =
        lk_token_open(&token, LK_TOKEN_INVITATION, lk_buf_text(text), text->length, err);
    if (opened != LK_OK ||
        lk_ceremony_id_parse(&id, lk_member_text(token.claims, "id"), NULL) != LK_OK) {
        return opened == LK_E_MEMORY ? opened : LK_OK;
    }
    const json_t *first = json_object_iter_value(json_object_iter(copies));
    if (first != NULL && strcmp(lk_member_text(first, "id"), id.text) != 0) {
        return LK_FAIL(err, LK_E_INVITATION,
                       "the file holds invitations to several ceremonies; keep only the one that "
                       "you mean");
    }
    const bool kept =
        json_object_set_new(token.claims, "token", json_string(lk_buf_text(text))) == 0 &&
        json_object_set(copies, lk_buf_text(text), token.claims) == 0;
    return kept ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status find_copies(json_t *copies, const lk_buf *file, lk_error *err)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_peel_normalise(&normal, lk_buf_text(file), file->length, err));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        const bool usable = block.kind == LK_BLOCK_INVITATION && block.state == LK_BLOCK_WHOLE;
        for (size_t i = 0;
             usable && json_object_size(copies) < MOST_COPIES && lk_block_reading(&text, &block, i);
             i++) {
            LK_TRY(keep_copy(copies, &text, err));
        }
    }
    return LK_OK;
}

lk_status lk_invited_kit_fetch(lk_buf *kit, const lk_buf *invitation_file, const char *url,
                               lk_error *err)
{
    json_auto_t *copies = json_object();
    LK_TRY(copies == NULL ? LK_NO_MEMORY(err) : find_copies(copies, invitation_file, err));
    lk_status status = LK_FAIL(err, LK_E_INVITATION,
                               "the invitation has no whole LATINKEY INVITATION block; save the "
                               "whole message again");
    /* Only the dealer can tell a damaged copy from a good one. */
    for (void *at = json_object_iter(copies); at != NULL && status == LK_E_INVITATION;
         at = json_object_iter_next(copies, at)) {
        status = ask(kit, json_object_iter_value(at), url, err);
    }
    return status;
}

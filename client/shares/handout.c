#include "client/shares/handout.h"

#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "host/cli/output.h"
#include "proto/text/text.h"

static lk_status start_file(lk_handout *handout, const char *name, lk_draft **draft, lk_error *err)
{
    lk_path path;
    LK_TRY(lk_path_join(&path, handout->folder, name, err));
    return lk_batch_add(&handout->batch, path.text, draft, err);
}

/* With `suffix` NULL the holder gets no file. */
static lk_status expect(lk_handout *handout, const char *holder, const char *suffix, lk_error *err)
{
    if (!lk_name_is_safe(holder, strlen(holder))) {
        return LK_FAIL(err, LK_E_INPUT, "'%s' cannot be a holder's name",
                       lk_text_brief(holder).text);
    }
    LK_TRY(LK_GROW(handout->files, handout->count + 1, err));
    struct lk_handout_file *file = &handout->files[handout->count];
    char name[sizeof file->holder.text + sizeof ".share.age"];
    snprintf(file->holder.text, sizeof file->holder.text, "%s", holder);
    file->draft = NULL;
    file->filled = suffix == NULL;
    if (suffix != NULL) {
        snprintf(name, sizeof name, "%s%s", holder, suffix);
        LK_TRY(start_file(handout, name, &file->draft, err));
    }
    handout->count++;
    return LK_OK;
}

lk_status lk_handout_plan(lk_handout *handout, const char *folder, const lk_deal_request *request,
                          const lk_name *holders, size_t count, lk_error *err)
{
    handout->folder = folder;
    handout->encrypted = true;
    LK_TRY(lk_batch_folder(&handout->batch, folder, err));
    if (request->cards) {
        LK_TRY(start_file(handout, "deal.kit", &handout->kit, err));
    }
    for (size_t i = 0; i < count; i++) {
        const bool has_key = lk_recipients_has(&request->recipients, holders[i].text);
        char share[sizeof ".share.age"];
        snprintf(share, sizeof share, ".share%s",
                 lk_recipients_suffix(&request->recipients, holders[i].text));
        const char *card = has_key ? NULL : ".card";
        handout->encrypted &= has_key;
        LK_TRY(expect(handout, holders[i].text, request->cards ? card : share, err));
    }
    return LK_OK;
}

lk_status lk_handout_fill(lk_handout *handout, const char *holder, const char *text, size_t length,
                          lk_error *err)
{
    for (size_t i = 0; i < handout->count; i++) {
        struct lk_handout_file *file = &handout->files[i];
        if (strcmp(file->holder.text, holder) != 0) {
            continue;
        }
        if (file->draft == NULL && length == 0) {
            return LK_OK;
        }
        if (!file->filled && length > 0) {
            file->filled = true;
            return lk_batch_fill(file->draft, text, length, err);
        }
    }
    return LK_FAIL(err, LK_E_INPUT, "the dealer sent an unexpected share, for '%s'",
                   lk_text_brief(holder).text);
}

lk_status lk_handout_fill_all(lk_handout *handout, const json_t *shares, lk_error *err)
{
    for (size_t i = 0; i < json_array_size(shares); i++) {
        const json_t *share = json_array_get(shares, i);
        const char *text = lk_member_text(share, handout->kit != NULL ? "card" : "share");
        LK_TRY(lk_handout_fill(handout, lk_member_text(share, "holder"), text, strlen(text), err));
    }
    return LK_OK;
}

lk_status lk_handout_fill_kit(lk_handout *handout, const char *text, lk_error *err)
{
    if (text[0] == '\0') {
        return LK_OK;
    }
    if (handout->kit == NULL || handout->kit_filled) {
        return LK_FAIL(err, LK_E_INPUT, "the dealer sent an unexpected kit");
    }
    handout->kit_filled = true;
    return lk_batch_fill(handout->kit, text, strlen(text), err);
}

lk_status lk_handout_commit(lk_handout *handout, lk_error *err)
{
    if (handout->kit != NULL && !handout->kit_filled) {
        return LK_FAIL(err, LK_E_INPUT, "the dealer sent no kit");
    }
    for (size_t i = 0; i < handout->count; i++) {
        if (!handout->files[i].filled) {
            return LK_FAIL(err, LK_E_INPUT, "the dealer sent no share for %s",
                           handout->files[i].holder.text);
        }
    }
    return lk_batch_commit(&handout->batch, err);
}

json_t *lk_handout_json(const lk_handout *handout)
{
    json_t *shares = json_array();
    for (size_t i = 0; i < handout->count; i++) {
        json_t *share = json_pack("{s:s}", "holder", handout->files[i].holder.text);
        const lk_draft *draft = handout->files[i].draft;
        lk_json_set(&share, "file", draft == NULL ? json_null() : lk_json_text(draft->path.text));
        lk_json_append(&shares, share);
    }
    return shares;
}

void lk_handout_advise_cards(const lk_handout *handout)
{
    size_t cards = 0;
    for (size_t i = 0; i < handout->count; i++) {
        cards += handout->files[i].draft != NULL;
    }
    if (cards > 0) {
        lk_say("Wrote %zu card%s to %s. Give each holder their own card, then delete it here.",
               cards, cards == 1 ? "" : "s", handout->folder);
    }
    if (cards < handout->count) {
        lk_say("Holders with a recipient get no file: their own key opens their share in the kit.");
    }
    lk_say("Wrote the kit to %s. It is not secret. %s without a kit recover nothing, so keep "
           "several copies of it.",
           handout->kit->path.text, cards > 0 ? "Cards" : "Keys");
}

void lk_handout_free(lk_handout *handout)
{
    lk_batch_free(&handout->batch);
    lk_free(handout->files);
    *handout = (lk_handout){0};
}

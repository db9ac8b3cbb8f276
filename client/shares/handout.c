#include "client/shares/handout.h"

#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "host/cli/output.h"
#include "proto/text/text.h"

lk_status lk_handout_open(lk_handout *handout, const char *folder, bool encrypted, lk_error *err)
{
    handout->folder = folder;
    handout->encrypted = encrypted;
    return lk_batch_folder(&handout->batch, folder, err);
}

lk_status lk_handout_expect(lk_handout *handout, const char *holder, lk_error *err)
{
    if (!lk_name_is_safe(holder, strlen(holder))) {
        return LK_FAIL(err, LK_E_INPUT, "'%s' cannot be a holder's name",
                       lk_text_brief(holder).text);
    }
    LK_TRY(LK_GROW(handout->files, handout->count + 1, err));
    struct lk_handout_file *file = &handout->files[handout->count];
    char name[sizeof file->holder.text + sizeof ".share.age"];
    snprintf(file->holder.text, sizeof file->holder.text, "%s", holder);
    snprintf(name, sizeof name, "%s.share%s", holder, handout->encrypted ? ".age" : "");
    lk_path path;
    LK_TRY(lk_path_join(&path, handout->folder, name, err));
    LK_TRY(lk_batch_add(&handout->batch, path.text, &file->draft, err));
    handout->count++;
    return LK_OK;
}

lk_status lk_handout_fill(lk_handout *handout, const char *holder, const char *text, size_t length,
                          lk_error *err)
{
    for (size_t i = 0; i < handout->count && length > 0; i++) {
        struct lk_handout_file *file = &handout->files[i];
        if (!file->filled && strcmp(file->holder.text, holder) == 0) {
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
        const char *text = lk_member_text(share, "share");
        LK_TRY(lk_handout_fill(handout, lk_member_text(share, "holder"), text, strlen(text), err));
    }
    return LK_OK;
}

lk_status lk_handout_commit(lk_handout *handout, lk_error *err)
{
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
        lk_json_set(&share, "file", lk_json_text(handout->files[i].draft->path.text));
        lk_json_append(&shares, share);
    }
    return shares;
}

void lk_handout_free(lk_handout *handout)
{
    lk_batch_free(&handout->batch);
    lk_free(handout->files);
    *handout = (lk_handout){0};
}

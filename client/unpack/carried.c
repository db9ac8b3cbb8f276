#include "client/unpack/carried.h"

#include <string.h>

#include "client/cli/input.h"
#include "proto/text/text.h"
#include "proto/wrap/peel.h"

static lk_unpacker *unpack;

void lk_input_use(lk_unpacker *unpacker)
{
    unpack = unpacker;
}

lk_status lk_input_unpack(lk_unpacking *how, const char *name, const lk_buf *bytes, lk_error *err)
{
    return unpack != NULL ? unpack(how, name, bytes, err) : how->visit(how, name, bytes, err);
}

typedef struct {
    lk_buf texts;
    lk_error refusal; /* the first */
} carried;

static void carried_free(carried *file)
{
    lk_buf_free(&file->texts);
}

static lk_status add_text(lk_unpacking *how, const char *name, const lk_buf *bytes, lk_error *err)
{
    (void)name;
    carried *file = how->context;
    return how->opened ? lk_peel_normalise(&file->texts, lk_buf_text(bytes), bytes->length, err)
                       : LK_OK;
}

static void keep_refusal(lk_unpacking *how, const char *name, const char *why)
{
    carried *file = how->context;
    if (file->refusal.status == LK_OK) {
        lk_error_set(&file->refusal, LK_E_INPUT, "%s: %s", lk_text_brief(name).text, why);
    }
}

lk_status lk_input_carried(lk_buf *out, const char *path, size_t limit, lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    LK_AUTO(carried) file = {0};
    lk_unpacking how = {LK_UNPACK_ALL, add_text, keep_refusal, .context = &file};
    LK_TRY(lk_input_bytes(&bytes, path, limit, err));
    LK_TRY(lk_input_unpack(&how, lk_input_name(path), &bytes, err));
    const lk_buf *found = how.opened ? &file.texts : &bytes;
    if (file.refusal.status != LK_OK && strstr(lk_buf_text(found), "LATINKEY") == NULL) {
        return LK_FAIL(err, LK_E_INPUT, "%s", file.refusal.message);
    }
    if (found->length > limit) {
        return LK_FAIL(err, LK_E_LIMIT, "%s unpacks to too much text; take out the file you need",
                       lk_text_brief(lk_input_name(path)).text);
    }
    lk_buf_add(out, found->data, found->length);
    return lk_buf_check(out, err);
}

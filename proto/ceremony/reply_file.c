#include "proto/ceremony/reply_file.h"

#include "proto/text/encoding.h"
#include "proto/wrap/peel.h"

void lk_reply_write(lk_buf *out, const lk_reply *reply)
{
    lk_buf_printf(out, "This is a reply to a latinkey ceremony. %s\n\n",
                  reply->share.length > 0 ? "The share in it is encrypted." : "It holds no share.");
    lk_statement_describe(out, &reply->approval.by);
    lk_buf_add_text(out, "\nAnybody who has the invitation can deliver it:\n"
                         "latinkey submit --invitation FILE --reply THIS_FILE\n\n");
    lk_armor_write(out, LK_BLOCK_APPROVAL, &reply->approval.by.token);
    if (reply->share.length > 0) {
        lk_armor_write_bytes(out, LK_BLOCK_AGE, &reply->share);
    }
}

static lk_status find_share(lk_reply *reply, const lk_buf *normal, lk_error *err)
{
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, normal, &at);) {
        if (block.kind != LK_BLOCK_AGE || block.state != LK_BLOCK_WHOLE) {
            continue;
        }
        LK_AUTO(lk_buf) file = {0};
        if (lk_base64_decode(&file, (const char *)block.text, block.length, LK_BASE64, NULL) ==
            LK_E_MEMORY) {
            return LK_NO_MEMORY(err);
        }
        const lk_digest digest = lk_digest_of(lk_buf_text(&file), file.length);
        if (file.length > 0 && lk_digest_equal(&digest, &reply->approval.share)) {
            reply->share = LK_TAKE(file);
            return LK_OK;
        }
    }
    return LK_FAIL(err, LK_E_PROOF,
                   "the AGE ENCRYPTED FILE block is missing, damaged, or not the one that %s "
                   "approved. Ask the holder for another copy",
                   reply->approval.by.holder.text);
}

lk_status lk_reply_read(lk_reply *reply, const void *bytes, size_t length, lk_error *err)
{
    *reply = (lk_reply){0};
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_peel_normalise(&normal, bytes, length, err));
    LK_TRY(lk_approval_find(&reply->approval, &normal, err));
    return reply->approval.has_share ? find_share(reply, &normal, err) : LK_OK;
}

void lk_reply_free(lk_reply *reply)
{
    lk_approval_free(&reply->approval);
    lk_buf_free(&reply->share);
}

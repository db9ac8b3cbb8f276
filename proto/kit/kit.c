#include "proto/kit/kit.h"

#include "proto/share/file.h"

lk_status lk_kit_write(lk_buf *out, const lk_manifest *manifest, const lk_buf *sealed,
                       const lk_buf *entries, lk_error *err)
{
    lk_buf_add_text(out, "This is a latinkey kit. It is not secret: only its holders' cards and "
                         "keys open it.\nCards without a kit recover nothing, so keep several "
                         "copies of all of it.\n\n");
    lk_about_write(out, manifest, true);
    lk_buf_add(out, entries->data, entries->length);
    out->failed |= entries->failed;
    lk_public_blocks_write(out, manifest, sealed);
    return lk_buf_check(out, err);
}

/* The card comes last, so that a prompt knows where a paste ends. */
void lk_card_file_write(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                        const lk_card *card)
{
    lk_buf_add_text(out, "This is a latinkey card. Keep it private.\n"
                         "The 40 characters at the end open your share in the deal's kit.\n"
                         "Cards without a kit recover nothing, so know where a copy is kept.\n\n");
    lk_fact_write(out, "Holder:", holder->text);
    lk_about_write(out, manifest, true);
    lk_buf_add_text(out, "Card:     ");
    lk_card_write(out, card);
    lk_buf_add_byte(out, '\n');
}

#include "client/page/kit.h"

#include <string.h>

#include "lib/read/unwrap.h"
#include "lib/read/verify.h"
#include "proto/kit/kit.h"

#define ANOTHER_COPY "Give another copy of the kit"

static lk_status check_entries(const lk_share_inputs *inputs, lk_error *err)
{
    if (inputs->entry_count == 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "it is not a kit. Give the deal.kit that --cards wrote. A page is public, "
                       "so it never takes a share or a card");
    }
    for (size_t i = 0; i < inputs->entry_count; i++) {
        const lk_kit_entry *entry = &inputs->entries[i].entry;
        if (entry->fault == LK_E_VERSION) {
            return LK_FAIL(err, LK_E_VERSION, "a later release of latinkey wrote it; use that");
        }
        if (entry->fault != LK_OK) {
            return LK_FAIL(err, LK_E_INPUT, "an entry is cut off or damaged. " ANOTHER_COPY);
        }
        if (strcmp(entry->deal.text, inputs->entries[0].entry.deal.text) != 0) {
            return LK_FAIL(err, LK_E_INPUT, "it holds the kits of several deals. Give just one");
        }
    }
    return LK_OK;
}

static const lk_manifest *manifest_of(const lk_verified *verified, const lk_deal_id *deal)
{
    for (size_t i = 0; i < verified->block_count; i++) {
        const lk_manifest *manifest = verified->blocks[i]->manifest;
        if (manifest != NULL && strcmp(manifest->deal.text, deal->text) == 0) {
            return manifest;
        }
    }
    return NULL;
}

lk_status lk_page_kit_read(lk_page_kit *kit, const lk_buf *file, lk_error *err)
{
    LK_AUTO(lk_share_inputs) inputs = {.paper_budget = LK_PAPER_BUDGET};
    LK_AUTO(lk_verified) verified = {0};
    const lk_unwrapping how = {.source = "", .without_key = "", .found = true};
    LK_TRY(lk_unwrap(&inputs, &how, lk_buf_text(file), file->length, err));
    LK_TRY(check_entries(&inputs, err));
    LK_TRY(lk_verify(&verified, &inputs, NULL, err));
    const lk_manifest *manifest = manifest_of(&verified, &inputs.entries[0].entry.deal);
    if (manifest == NULL) {
        return LK_FAIL(err, LK_E_INPUT, "its manifest is missing or damaged. " ANOTHER_COPY);
    }
    const lk_verified_block *sealed =
        lk_verified_find(&verified, LK_BLOCK_SEALED, &manifest->sealed);
    if (sealed == NULL && !manifest->online_only) {
        return LK_FAIL(err, LK_E_INPUT, "its sealed secret is missing or damaged. " ANOTHER_COPY);
    }
    LK_AUTO(lk_buf) entries = {0};
    for (size_t i = 0; i < inputs.entry_count; i++) {
        const lk_kit_entry *entry = &inputs.entries[i].entry;
        lk_kit_entry_write(&entries, manifest, &(lk_name){"a holder"}, entry->kind,
                           &entry->message);
    }
    LK_TRY(
        lk_kit_write(&kit->text, manifest, sealed != NULL ? &sealed->sealed : NULL, &entries, err));
    return lk_manifest_read(&kit->manifest, lk_buf_text(&manifest->token), manifest->token.length,
                            err);
}

void lk_page_kit_free(lk_page_kit *kit)
{
    lk_manifest_free(&kit->manifest);
    lk_buf_free(&kit->text);
}

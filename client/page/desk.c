#include "client/page/desk.h"

#include <string.h>

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "proto/age/age.h"
#include "proto/text/armor.h"
#include "proto/text/text.h"
#include "proto/wrap/kind.h"
#include "proto/wrap/peel.h"

static const lk_hints hints = {
    .without_key = "it is locked for its holder. Add their key file",
    .give_key = "add their holders' key files",
    .choose_deal = "start again",
    .unopened = "Unlock it, or remove it from the list.",
    .through_dealer = "Ask whoever runs that service to send you an invitation, and add it here.",
};

lk_status lk_desk_add(lk_desk *desk, const char *name, const uint8_t *bytes, size_t length,
                      bool partial, lk_error *err)
{
    LK_AUTO(lk_buf) copy = {0};
    lk_buf_add(&copy, bytes, length);
    LK_TRY(lk_buf_check(&copy, err));
    LK_TRY(LK_GROW(desk->items, desk->count + 1, err));
    char *shown = lk_strdup(lk_text_brief(name).text);
    if (shown == NULL) {
        return LK_NO_MEMORY(err);
    }
    desk->items[desk->count++] = (lk_item){shown, LK_TAKE(copy), .partial = partial};
    return LK_OK;
}

void lk_desk_remove(lk_desk *desk, size_t index)
{
    if (index < desk->count) {
        lk_item *item = &desk->items[index];
        lk_free(item->name);
        lk_buf_free(&item->bytes);
        memmove(item, item + 1, (--desk->count - index) * sizeof *item);
    }
}

static void set_aside(lk_item *item, const char *why)
{
    item->kind = LK_ITEM_OTHER;
    lk_error_set(&item->problem, LK_E_INPUT, "%s", why);
}

/* The script reads the QR codes of every picture that the browser can open. */
static const char *next_step(const lk_file_kind *kind)
{
    if (kind->family == LK_FILE_PICTURE) {
        return "this browser cannot open it. Save it as JPEG or PNG, or take a screenshot of it, "
               "and add that";
    }
    return kind->family == LK_FILE_PDF
               ? "open it, then copy all of its text and paste that here. If it is a scan, add a "
                 "large screenshot of each QR code"
               : kind->next;
}

/* A bit for each kind of armored block. */
static lk_status find_blocks(unsigned *kinds, const lk_buf *bytes, lk_error *err)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_peel_normalise(&normal, bytes->data, bytes->length, err));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        *kinds |= 1U << block.kind;
    }
    return LK_OK;
}

/* Finds out what the item is, and takes its keys. */
static lk_status sort(lk_item *item, lk_keyring *keys, lk_error *err)
{
    const bool binary = lk_age_is_binary(item->bytes.data, item->bytes.length);
    const lk_file_kind kind = lk_binary_kind_of(lk_buf_text(&item->bytes), item->bytes.length);
    item->kind = item->partial ? LK_ITEM_BIG_FILE : LK_ITEM_SHARES;
    item->problem = (lk_error){0};
    if (!binary && kind.family != LK_FILE_UNKNOWN) {
        item->kind = LK_ITEM_OTHER;
        lk_error_set(&item->problem, LK_E_INPUT, "this is %s; %s", kind.name, next_step(&kind));
    } else if (!binary && item->partial) {
        set_aside(item, "this file is too large to be a share");
    }
    if (item->kind != LK_ITEM_SHARES) {
        return LK_OK;
    }
    unsigned blocks = 0;
    LK_TRY(binary ? LK_OK : find_blocks(&blocks, &item->bytes, err));
    if ((blocks & (1U << LK_BLOCK_APPROVAL | 1U << LK_BLOCK_VETO)) != 0 &&
        (blocks & (1U << LK_BLOCK_SHARE | 1U << LK_BLOCK_INVITATION)) == 0) {
        set_aside(item, "this is a holder's finished answer. Send it to whoever asked for it");
        return LK_OK;
    }
    lk_error why;
    const lk_status status = lk_keyring_add(keys, &item->unlocked, &item->bytes, &why);
    if (status != LK_OK && status != LK_E_NOT_FOUND) {
        item->problem = why;
    }
    if ((blocks & 1U << LK_BLOCK_INVITATION) != 0) {
        item->kind = LK_ITEM_INVITATION;
    } else if (status != LK_E_NOT_FOUND) {
        item->kind = LK_ITEM_KEY;
    }
    return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
}

static bool stays_shut(const lk_item *item, const lk_age_identities *identities)
{
    LK_AUTO(lk_age_payload_key) key = {0};
    size_t used = 0;
    unsigned kinds = 0;
    return lk_age_header_read(&key, &used, &kinds, item->bytes.data, item->bytes.length, identities,
                              NULL) != LK_OK &&
           kinds == LK_FOR_X25519;
}

static lk_status offer(lk_desk *desk, lk_item *item, lk_error *err)
{
    const char *bytes = lk_buf_text(&item->bytes);
    if (item->kind == LK_ITEM_SHARES && item->bytes.length > LK_MAX_SECRET &&
        stays_shut(item, &desk->keys.identities)) {
        item->kind = LK_ITEM_SHUT;
    }
    if (item->kind == LK_ITEM_SHARES) {
        return lk_pool_add(desk->pool, item->name, bytes, item->bytes.length, err);
    }
    /* One message may hold a share too. A key file that was unlocked must not pass for a share. */
    const bool more =
        item->kind == LK_ITEM_INVITATION || (item->kind == LK_ITEM_KEY && !item->unlocked);
    return more ? lk_pool_add_found(desk->pool, item->name, bytes, item->bytes.length, err) : LK_OK;
}

static void recover(lk_desk *desk)
{
    lk_buf_free(&desk->secret);
    desk->outcome.status = lk_pool_recover(desk->pool, &desk->secret, &desk->outcome);
}

/* A shut file is the big file, if the secret opens it. Until then its name must do. */
static lk_status find_big_file(lk_desk *desk, lk_error *err)
{
    const lk_manifest *manifest = lk_pool_verdict(desk->pool)->manifest;
    const char *wanted = manifest != NULL ? manifest->file : NULL;
    const bool known = desk->outcome.status == LK_OK;
    LK_AUTO(lk_age_identities) key = {0};
    if (known && wanted != NULL) {
        LK_TRY(lk_age_identities_read(&key, desk->secret.data, desk->secret.length, err));
    }
    for (size_t i = 0; i < desk->count; i++) {
        lk_item *item = &desk->items[i];
        if (item->kind != LK_ITEM_SHUT && item->kind != LK_ITEM_BIG_FILE) {
            continue;
        }
        unsigned kinds = 0;
        if (lk_age_header_read(&desk->big_key, &desk->big_start, &kinds, item->bytes.data,
                               item->bytes.length, &key, NULL) == LK_OK) {
            desk->big_file = item;
            item->kind = LK_ITEM_BIG_FILE;
        } else if (item->partial || (wanted != NULL && strcmp(item->name, wanted) == 0)) {
            item->kind = LK_ITEM_BIG_FILE;
            if (known) {
                set_aside(item, "this is not the locked file that these shares open");
            }
        }
    }
    return LK_OK;
}

static lk_status conclude(lk_desk *desk, lk_error *err)
{
    for (size_t i = 0; i < desk->count; i++) {
        LK_TRY(sort(&desk->items[i], &desk->keys, err));
    }
    for (size_t i = 0; i < desk->count; i++) {
        LK_TRY(offer(desk, &desk->items[i], err));
    }
    recover(desk);
    LK_TRY(find_big_file(desk, err));
    bool more = false;
    for (size_t i = 0; i < desk->count; i++) {
        lk_item *item = &desk->items[i];
        if (item->kind == LK_ITEM_SHUT) {
            item->kind = LK_ITEM_SHARES;
            more = true;
            LK_TRY(lk_pool_add(desk->pool, item->name, item->bytes.data, item->bytes.length, err));
        }
    }
    if (more) {
        recover(desk);
    }
    *err = desk->outcome;
    LK_TRY(err->status);
    return lk_pool_check_unopened(desk->pool, err);
}

lk_status lk_desk_settle(lk_desk *desk, lk_error *err)
{
    lk_pool_free(LK_TAKE(desk->pool));
    lk_buf_free(&desk->secret);
    desk->big_file = NULL;
    desk->outcome.status = LK_E_NOT_ENOUGH;
    LK_TRY(lk_keyring_reset(&desk->keys, err));
    const lk_pool_options options = {.identities = &desk->keys.identities, .hints = &hints};
    LK_TRY(lk_pool_new(&desk->pool, &options, err));
    lk_error outcome = {0};
    outcome.status = conclude(desk, &outcome);
    desk->outcome = outcome;
    if (outcome.status != LK_OK) {
        lk_buf_free(&desk->secret);
        lk_age_payload_key_free(&desk->big_key);
        desk->big_file = NULL;
    }
    return LK_OK;
}

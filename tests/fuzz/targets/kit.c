/* Cards and kits in any form, pooled with good ones. The result is the secret or an error. */
#include <stdio.h>
#include <string.h>

#include "lib/read/paste.h"
#include "proto/text/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

/* Bits of the mode. */
enum {
    WITH_KIT = 1,
    WITH_CARD = 2,
    WITH_KEY = 4,
    FOUND_IN_FOLDER = 8,
    WANT_DEAL = 16,
    ONE_ENTRY = 32,
    AS_MESSAGE = 64 /* the input is what an entry holds, and gets the right digest */
};

static lk_deal deal;
static lk_age_identity key;
static const lk_age_identities identities = {.count = 1, .items = &key};

static void seed_slips(const char *card)
{
    static const char *const starts[] = {"", "?", "77", "Card: 7", "my card\n??"};
    for (size_t i = 0; i < LK_COUNT(starts); i++) {
        LK_AUTO(lk_buf) text = {0};
        lk_buf_printf(&text, "%s%s", starts[i], card + 1);
        fuzz_seed(WITH_KIT | WITH_KEY, text.data, text.length);
        fuzz_seed(WITH_KIT | FOUND_IN_FOLDER, text.data, text.length);
    }
}

void fuzz_start(void)
{
    lk_age_identity_generate(&key);
    char request[200];
    snprintf(request, sizeof request,
             "{'policy':'ann and bob','single_entry':true,'cards':true,'recipients':{'bob':'%s'}}",
             lk_age_recipient_text(&key.recipient).text);
    deal = sample_deal(request);
    const lk_issued_share *ann = &deal.shares[0];
    LK_AUTO(lk_deal) other = sample_deal("{'policy':'eve','single_entry':true,'cards':true}");
    lk_buf_add(&other.kit, other.shares[0].text.data, other.shares[0].text.length);
    for (unsigned mode = 0; mode < FOUND_IN_FOLDER; mode++) {
        fuzz_seed(mode, deal.kit.data, deal.kit.length);
        fuzz_seed(mode, ann->text.data, ann->text.length);
        fuzz_seed(mode, other.kit.data, other.kit.length);
    }
    fuzz_seed(ONE_ENTRY, ann->entry.data, ann->entry.length);
    for (size_t i = 0; i < deal.share_count; i++) {
        LK_AUTO(lk_kit_entry) entry = {0};
        const lk_buf *text = &deal.shares[i].entry;
        REQUIRE(lk_kit_entry_parse(&entry, &deal.manifest.deal, text->data, text->length, NULL) ==
                LK_OK);
        fuzz_seed(AS_MESSAGE | WITH_CARD | WITH_KEY, entry.message.data, entry.message.length);
    }
    seed_slips(strstr(lk_buf_text(&ann->text), "Card:") + strlen("Card:     "));
}

static void read_file(unsigned mode, const void *bytes, size_t length)
{
    const lk_pool_options options = {
        .identities = (mode & WITH_KEY) != 0 ? &identities : NULL,
        .deal = (mode & WANT_DEAL) != 0 ? deal.manifest.deal.text : NULL,
        .sealed = &deal.sealed, /* as at a dealer, which mends less */
    };
    LK_AUTO_POOL lk_pool *pool = pool_of(&deal, (mode & WITH_CARD) != 0 ? "ann" : "", &options);
    if ((mode & WITH_KIT) != 0) {
        pool_add(pool, "kit", &deal.kit);
    }
    lk_error err = {0};
    const bool found = (mode & FOUND_IN_FOLDER) != 0;
    if (!fuzz_accepted(
            (found ? lk_pool_add_found : lk_pool_add)(pool, "input", bytes, length, &err), &err)) {
        return;
    }
    const lk_verdict *verdict = lk_pool_verdict(pool);
    if (fuzz_accepted(recover_sample(pool, &err), &err)) {
        /* Beside the true card, no other deal may win. */
        REQUIRE((mode & WITH_CARD) == 0 ||
                lk_digest_equal(&verdict->manifest->digest, &deal.manifest.digest));
        fuzz_accepted(lk_pool_check_unopened(pool, &err), &err);
    }
    for (size_t i = 0; i < verdict->note_count; i++) {
        REQUIRE(lk_text_is_plain(verdict->notes[i].message, strlen(verdict->notes[i].message)));
    }
}

void fuzz_one(const fuzz_input *input)
{
    lk_error err = {0};
    if ((input->mode & AS_MESSAGE) != 0) {
        LK_AUTO(lk_buf) message = {0};
        LK_AUTO(lk_buf) entries = {0};
        lk_buf_add(&message, input->bytes, input->length);
        for (lk_entry_kind kind = LK_ENTRY_CARD; kind <= LK_ENTRY_KEY + 1; kind++) {
            lk_kit_entry_write(&entries, &deal.manifest, &deal.shares[0].holder, kind, &message);
        }
        read_file(input->mode, entries.data, entries.length);
    } else if ((input->mode & ONE_ENTRY) != 0) {
        LK_AUTO(lk_kit_entry) entry = {0};
        if (fuzz_accepted(
                lk_kit_entry_parse(&entry, &deal.manifest.deal, input->bytes, input->length, &err),
                &err)) {
            REQUIRE(entry.kind != LK_ENTRY_UNKNOWN && entry.message.length > 0);
        }
    } else {
        read_file(input->mode, input->bytes, input->length);
        (void)lk_paste_is_whole(input->bytes, input->length);
    }
}

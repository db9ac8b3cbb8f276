/* What the user of `collect` knows apart from the dealer: ids, and a holder's manifest. */
#include <string.h>

#include "client/ceremony/collecting.h"
#include "client/cli/input.h"
#include "client/net/manifest.h"
#include "host/cli/output.h"
#include "lib/deal.h"
#include "proto/text/armor.h"

/* `deal` is the one that the user named. */
static lk_status check_deal(const lk_collecting *work, const lk_deal_id *deal, lk_error *err)
{
    if (strcmp(work->terms.deal.text, deal->text) != 0) {
        return LK_FAIL(err, LK_E_PROOF, "ceremony %s is of deal %s, not of deal %s", work->id.text,
                       work->terms.deal.text, deal->text);
    }
    if (work->terms.blind) {
        return LK_OK;
    }
    LK_AUTO(lk_manifest) manifest = {0};
    LK_TRY(lk_manifest_fetch(&manifest, work->dealer, deal, err));
    if (manifest.blind || lk_blind_id_matches(&work->id, deal)) {
        return LK_FAIL(err, LK_E_PROOF,
                       "the %s is blind, yet the dealer offers a result of its own making. Do not "
                       "trust this dealer",
                       manifest.blind ? "deal" : "ceremony");
    }
    return LK_OK;
}

/* The ids, and not the dealer, say whether a ceremony is blind: an ordinary result has no proof. */
static lk_status check_ids(const lk_collecting *work, lk_error *err)
{
    const bool whole = strlen(work->args->operands[0]) == strlen(work->id.text);
    const char *named = lk_flag_text(work->args, "deal");
    if (!whole && work->terms.blind) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a blind ceremony needs its whole id, as 'latinkey ceremony open' printed "
                       "it, or the dealer would choose whose secret you get");
    }
    if (named != NULL) {
        lk_deal_id deal;
        LK_TRY(lk_deal_id_parse(&deal, named, err));
        LK_TRY(check_deal(work, &deal, err));
    } else if (!work->terms.blind && lk_ceremony_id_is_blind(&work->id)) {
        return LK_FAIL(err, LK_E_PROOF,
                       "the id is a blind ceremony's, yet the dealer offers a result of its own "
                       "making. If release 1 opened this ceremony, that can be chance: add --deal "
                       "with the id that a share shows");
    }
    if (!whole) {
        lk_say("The dealer completed the id, and says that the ceremony is not blind, so the "
               "result is the dealer's word. If you expect a blind one, give the whole id.");
    }
    return LK_OK;
}

static lk_status read_manifest(lk_manifest *manifest, const lk_buf *bytes, lk_error *err)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_armor_normalise(&normal, lk_buf_text(bytes), bytes->length, err));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        const bool usable = block.kind == LK_BLOCK_MANIFEST && block.state == LK_BLOCK_WHOLE;
        for (size_t i = 0; usable && lk_block_reading(&text, &block, i); i++) {
            LK_TRY(lk_buf_check(&text, err));
            lk_manifest_free(manifest);
            const lk_status status =
                lk_manifest_read(manifest, lk_buf_text(&text), text.length, err);
            if (status != LK_E_SHARE) {
                return status;
            }
        }
    }
    return LK_FAIL(err, LK_E_INPUT,
                   "it has no intact LATINKEY MANIFEST block. Give a kit, or that block of a "
                   "holder's share file");
}

lk_status lk_expected_read(lk_collecting *work, lk_error *err)
{
    LK_TRY(check_ids(work, err));
    const char *path = lk_flag_text(work->args, "manifest");
    if (path == NULL) {
        return LK_OK;
    }
    if (!work->terms.blind) {
        return LK_FAIL(err, LK_E_PROOF,
                       "the dealer says that the ceremony is not blind, so --manifest cannot "
                       "check its result");
    }
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_input_bytes(&bytes, path, LK_MAX_DEAL_BYTES, err));
    LK_TRY(lk_input_blame(read_manifest(&work->expected, &bytes, err), path, err));
    return check_deal(work, &work->expected.deal, err);
}

/* Only a blind deal's id fixes its manifest: the dealer's key can sign another for any other. */
lk_status lk_expected_check_manifest(const lk_collecting *work, lk_error *err)
{
    const lk_manifest *sent = &work->replies.manifest;
    if (!lk_flag_given(work->args, "manifest")) {
        if (!sent->blind && !lk_flag_given(work->args, "encrypted")) {
            lk_say("The deal is not blind, so whoever has the dealer's key could have put another "
                   "secret in its place. --manifest with a holder's copy rules that out.");
        }
        return LK_OK;
    }
    return lk_digest_equal(&sent->digest, &work->expected.digest)
               ? LK_OK
               : LK_FAIL(
                     err, LK_E_PROOF,
                     "the dealer sent another manifest than the one that you gave, so its "
                     "secret may be another too. Do not trust this dealer, and keep the shares");
}

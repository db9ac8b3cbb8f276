#include "proto/ceremony/statement.h"

#include <sodium.h>
#include <string.h>

#include "proto/json/fields.h"
#include "proto/share/structure.h"
#include "proto/text/labelled.h"

lk_status lk_statement_sign(lk_buf *token, lk_token_kind kind, const lk_ceremony_id *ceremony,
                            const lk_deal_id *deal, const lk_share *share, json_t *more,
                            lk_error *err)
{
    lk_signer possession;
    lk_share_possession_key(&possession, &share->token);
    const lk_paserk key = lk_paserk_of(&possession.public_key);
    json_auto_t *claims = json_pack("{s:s, s:s, s:s, s:s}", "ceremony", ceremony->text, "deal",
                                    deal->text, "holder", share->holder.text, "key", key.text);
    const lk_status status = json_object_update(claims, more) == 0
                                 ? lk_token_sign(token, kind, claims, &possession, err)
                                 : LK_NO_MEMORY(err);
    sodium_memzero(&possession, sizeof possession);
    return status;
}

static bool read_claims(lk_statement *statement, json_t *claims)
{
    const char *ceremony = "";
    const char *deal = "";
    const char *key = "";
    const lk_field fields[] = {
        {"ceremony", .text = &ceremony},
        {"deal", .text = &deal},
        {"key", .text = &key},
    };
    return lk_fields_read_known(claims, fields, LK_COUNT(fields), NULL) == LK_OK &&
           lk_deal_id_parse(&statement->ceremony, ceremony, NULL) == LK_OK &&
           lk_deal_id_parse(&statement->deal, deal, NULL) == LK_OK &&
           lk_paserk_parse(&statement->key, key) &&
           lk_claim_name(&statement->holder, json_object_get(claims, "holder"));
}

lk_status lk_statement_open(lk_statement *statement, lk_token_kind kind, const char *token,
                            size_t length, lk_error *err)
{
    *statement = (lk_statement){0};
    LK_AUTO(lk_token) opened = {0};
    LK_TRY(lk_token_open(&opened, kind, token, length, err));
    if (!read_claims(statement, opened.claims)) {
        return LK_FAIL(err, LK_E_PROOF, "it does not name a ceremony, a deal, a holder and a key");
    }
    LK_TRY(lk_token_check(&opened, &statement->key, err));
    statement->claims = json_incref(opened.claims);
    lk_buf_add(&statement->token, token, length);
    return lk_buf_check(&statement->token, err);
}

static lk_status open_block(lk_statement *statement, lk_token_kind kind, const lk_block *block,
                            lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    for (size_t i = 0; block->state == LK_BLOCK_WHOLE && lk_block_reading(&text, block, i); i++) {
        LK_TRY(lk_buf_check(&text, err));
        lk_statement_free(statement);
        const lk_status status =
            lk_statement_open(statement, kind, lk_buf_text(&text), text.length, err);
        if (status != LK_E_PROOF) {
            return status;
        }
    }
    return LK_FAIL(err, LK_E_PROOF,
                   "the %s block is cut off or damaged. Ask the holder for another copy",
                   lk_block_label(block->kind));
}

lk_status lk_statement_find(lk_statement *statement, lk_token_kind kind, const lk_buf *normal,
                            lk_error *err)
{
    *statement = (lk_statement){0};
    const lk_block_kind wanted = kind == LK_TOKEN_VETO ? LK_BLOCK_VETO : LK_BLOCK_APPROVAL;
    lk_error flaw;
    lk_error_set(&flaw, LK_E_PROOF, "it has no %s block", lk_block_label(wanted));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, normal, &at);) {
        LK_AUTO(lk_statement) next = {0};
        const lk_status status =
            block.kind == wanted ? open_block(&next, kind, &block, &flaw) : LK_E_PROOF;
        if (status == LK_E_MEMORY) {
            return LK_NO_MEMORY(err);
        }
        if (status == LK_OK && statement->claims == NULL) {
            *statement = LK_TAKE(next);
        } else if (status == LK_OK &&
                   strcmp(lk_buf_text(&next.token), lk_buf_text(&statement->token)) != 0) {
            return LK_FAIL(err, LK_E_INPUT,
                           "it has several different %s blocks; deliver each from a file of its "
                           "own",
                           lk_block_label(wanted));
        }
    }
    return statement->claims != NULL ? LK_OK : LK_FAIL(err, flaw.status, "%s", flaw.message);
}

lk_status lk_statement_check(const lk_statement *statement, const lk_terms *terms,
                             const lk_public_key *possession, lk_error *err)
{
    if (memcmp(&statement->key, possession, sizeof *possession) != 0) {
        return LK_FAIL(err, LK_E_PROOF, "it was not signed with the share of %s",
                       statement->holder.text);
    }
    if (strcmp(statement->ceremony.text, terms->id.text) != 0 ||
        strcmp(statement->deal.text, terms->deal.text) != 0) {
        return LK_FAIL(err, LK_E_PROOF, "it was made for ceremony %s of deal %s, not for this one",
                       statement->ceremony.text, statement->deal.text);
    }
    return LK_OK;
}

void lk_statement_describe(lk_buf *out, const lk_statement *statement)
{
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Holder:", statement->holder.text);
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Ceremony:", statement->ceremony.text);
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Deal:", statement->deal.text);
}

void lk_statement_free(lk_statement *statement)
{
    lk_buf_free(&statement->token);
    json_decref(statement->claims);
    *statement = (lk_statement){0};
}

#include "proto/ceremony/veto.h"
#include "proto/wrap/peel.h"

static lk_status read_dealer(lk_veto *veto, lk_error *err)
{
    const char *dealer = json_string_value(json_object_get(veto->by.claims, "dealer"));
    return dealer != NULL && lk_paserk_parse(&veto->dealer, dealer)
               ? LK_OK
               : LK_FAIL(err, LK_E_PROOF, "the veto names no dealer");
}

lk_status lk_veto_sign(lk_veto *veto, const lk_ceremony_id *ceremony, const lk_manifest *manifest,
                       const lk_share *share, lk_error *err)
{
    *veto = (lk_veto){0};
    LK_AUTO(lk_buf) token = {0};
    json_auto_t *claims = json_pack("{s:s}", "dealer", lk_paserk_of(&manifest->inviter).text);
    LK_TRY(lk_statement_sign(&token, LK_TOKEN_VETO, ceremony, &manifest->deal, share, claims, err));
    return lk_veto_open(veto, lk_buf_text(&token), token.length, err);
}

lk_status lk_veto_open(lk_veto *veto, const char *token, size_t length, lk_error *err)
{
    *veto = (lk_veto){0};
    LK_TRY(lk_statement_open(&veto->by, LK_TOKEN_VETO, token, length, err));
    return read_dealer(veto, err);
}

lk_status lk_veto_read(lk_veto *veto, const void *bytes, size_t length, lk_error *err)
{
    *veto = (lk_veto){0};
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_peel_normalise(&normal, bytes, length, err));
    LK_TRY(lk_statement_find(&veto->by, LK_TOKEN_VETO, &normal, err));
    return read_dealer(veto, err);
}

void lk_veto_write(lk_buf *out, const lk_veto *veto)
{
    lk_buf_add_text(out, "This is a veto of a latinkey ceremony. It holds no share.\n\n");
    lk_statement_describe(out, &veto->by);
    lk_buf_add_text(out, "\nIt stops nothing until it reaches the dealer. Anybody can deliver it:\n"
                         "latinkey veto --url URL --reply THIS_FILE\n\n");
    lk_armor_write(out, LK_BLOCK_VETO, &veto->by.token);
}

void lk_veto_free(lk_veto *veto)
{
    lk_statement_free(&veto->by);
}

#include "tests/support/dealt.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/policy/policy.h"
#include "core/scheme/committee.h"

lk_status design_for(lk_design *design, const char *policy, const lk_design_options *wishes,
                     lk_rng *rng, lk_error *err)
{
    lk_policy parsed;
    if (lk_policy_parse(&parsed, policy, strlen(policy), NULL) != LK_OK) {
        abort();
    }
    const lk_status status = lk_design_from_policy(design, &parsed.access, wishes, rng, err);
    lk_policy_free(&parsed);
    return status;
}

lk_entry *design_entries(const lk_design *design, size_t *count)
{
    lk_buf entries = {0};
    for (size_t part = 0; part < design->description.access.part_count; part++) {
        lk_buf_add(&entries, design->bases[part],
                   design->description.shapes[part].orbit_count * sizeof(lk_entry));
    }
    *count = entries.length / sizeof(lk_entry);
    return (void *)entries.data;
}

void dealt_seal(dealt *deal, const void *secret, size_t length)
{
    static const uint8_t id[LK_DEAL_ID_BYTES] = {1, 2, 3};
    if (lk_seal(&deal->sealing, &deal->design, id, secret, length, NULL) != LK_OK ||
        lk_committees_seal(&deal->design, id, deal->sealing.keys, NULL) != LK_OK) {
        abort();
    }
    deal->sealed = (lk_sealed_deal){&deal->design.description, id, deal->sealing.wraps,
                                    deal->sealing.sealed.data, deal->sealing.sealed.length};
    for (size_t i = 0; i < deal->design.description.access.holder_count; i++) {
        if (lk_holdings_deal(&deal->holdings[i], &deal->design, deal->sealing.keys, i, NULL) !=
            LK_OK) {
            abort();
        }
    }
}

static size_t held_by(const dealt *deal, size_t holder, uint64_t present)
{
    const bool exists = holder < deal->design.description.access.holder_count;
    return exists && lk_bits_has(&present, holder) ? deal->holdings[holder].count : 0;
}

lk_status dealt_recover(lk_buf *secret, const dealt *deal, uint64_t present)
{
    const lk_holding *by_part[LK_MAX_PARTS] = {0};
    for (size_t holder = 0; holder < 64; holder++) {
        for (size_t i = 0; i < held_by(deal, holder, present); i++) {
            const lk_holding *holding = &deal->holdings[holder].items[i];
            by_part[holding->part] = holding;
        }
    }
    return lk_recover(secret, &deal->sealed, by_part, NULL);
}

lk_entry *dealt_entries(const dealt *deal, uint64_t present, size_t *count)
{
    lk_buf entries = {0};
    for (size_t holder = 0; holder < 64; holder++) {
        for (size_t i = 0; i < held_by(deal, holder, present); i++) {
            const lk_holding *holding = &deal->holdings[holder].items[i];
            lk_buf_add(&entries, holding->entries, holding->entry_count * sizeof(lk_entry));
        }
    }
    *count = entries.length / sizeof(lk_entry);
    return (void *)entries.data;
}

void dealt_free(dealt *deal)
{
    for (size_t i = 0; i < deal->design.description.access.holder_count; i++) {
        lk_holdings_free(&deal->holdings[i]);
    }
    lk_sealing_free(&deal->sealing);
    lk_design_free(&deal->design);
}

/* Deals committees: a key for each, shared among its members, and a box under that key. */
#include "core/base/memory.h"
#include "core/scheme/committee.h"
#include "core/scheme/seal_keys.h"
#include "core/scheme/shamir.h"

/* A committee holds each orbit's base entry. */
static void add_holding(lk_buf *plain, const lk_design *design, const lk_part_key *keys,
                        size_t part)
{
    lk_buf_add(plain, keys[part].bytes, LK_KEY_BYTES);
    for (size_t i = 0; i < 3 * design->description.shapes[part].orbit_count; i++) {
        const unsigned number = design->bases[part][i / 3].at[i % 3] + 1U;
        lk_buf_add_byte(plain, (uint8_t)number);
        lk_buf_add_byte(plain, (uint8_t)(number >> 8));
    }
}

static lk_status close_box(lk_design *design, size_t committee, const lk_box_key *key,
                           const lk_part_key *keys, lk_error *err)
{
    const lk_access *access = &design->description.access;
    LK_AUTO(lk_buf) plain = {0};
    for (size_t part = 0; part < access->part_count; part++) {
        if (lk_bits_has(access->committees[committee].parts.bits, part)) {
            add_holding(&plain, design, keys, part);
        }
    }
    uint8_t *box =
        lk_buf_extend(&design->description.boxes[committee], LK_BOX_OVERHEAD + plain.length);
    if (box == NULL || plain.failed) {
        return LK_NO_MEMORY(err);
    }
    lk_box_close(box, key, plain.data, plain.length);
    return LK_OK;
}

lk_status lk_committees_seal(lk_design *design, const uint8_t deal[LK_DEAL_ID_BYTES],
                             const lk_part_key *keys, lk_error *err)
{
    lk_description *description = &design->description;
    const lk_access *access = &description->access;
    if (access->committee_count == 0) {
        return LK_OK;
    }
    LK_TRY(LK_NEW(description->boxes, access->committee_count, err));
    LK_TRY(LK_NEW(design->points, access->part_count, err));
    for (size_t part = lk_access_square_parts(access); part < access->part_count; part++) {
        design->points[part] =
            lk_alloc_locked(description->shapes[part].point_count, sizeof(lk_point));
        if (design->points[part] == NULL) {
            return LK_NO_MEMORY(err);
        }
    }
    LK_AUTO_FREE lk_committee_keys *work = lk_alloc_locked(1, sizeof *work);
    if (work == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_gate_pass pass = {.access = access, .wanted = design->points};
    for (size_t i = 0; i < access->committee_count; i++) {
        crypto_core_ristretto255_scalar_random(work->key.bytes);
        LK_TRY(lk_shamir_split(&pass, access->committees[i].gate, &work->key, err));
        lk_derive_committee_key(work, deal, i);
        LK_TRY(close_box(design, i, &work->box, keys, err));
    }
    return LK_OK;
}

static bool is_as_dealt(const lk_holding *holding, const lk_design *design, const lk_part_key *keys)
{
    return sodium_memcmp(&holding->key, &keys[holding->part], LK_KEY_BYTES) == 0 &&
           sodium_memcmp(holding->entries, design->bases[holding->part],
                         holding->entry_count * sizeof(lk_entry)) == 0;
}

lk_status lk_committees_check(const lk_design *design, const lk_part_key *keys,
                              const lk_sealed_deal *deal, const lk_holdings *const *holdings,
                              size_t count, lk_error *err)
{
    const lk_access *access = &deal->description->access;
    if (access->committee_count == 0) {
        return LK_OK;
    }
    const lk_holding *by_part[LK_MAX_PARTS] = {0};
    lk_point *const none_wanted[LK_MAX_PARTS] = {0};
    size_t point_parts = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < holdings[i]->count; j++) {
            const lk_holding *holding = &holdings[i]->items[j];
            if (holding->point_count > 0) {
                by_part[holding->part] = holding;
                point_parts++;
            }
        }
    }
    LK_AUTO(lk_holdings) opened = {0};
    LK_TRY(lk_committees_open(&opened, by_part, deal, none_wanted, err));
    bool good = point_parts == access->point_part_count;
    for (size_t i = 0; i < opened.count; i++) {
        good &= is_as_dealt(&opened.items[i], design, keys);
    }
    return good ? LK_OK : LK_FAIL(err, LK_E_INTERNAL, "a committee was not dealt as designed");
}

#include "core/policy/access.h"

#include <string.h>

#include "core/base/memory.h"

static lk_status check_allocated(lk_access *access, lk_error *err)
{
    if (access->holders == NULL || access->parts == NULL || access->slots == NULL) {
        lk_access_free(access);
        return LK_NO_MEMORY(err);
    }
    return LK_OK;
}

lk_status lk_access_init(lk_access *access, size_t holders, size_t parts, size_t slots,
                         lk_error *err)
{
    *access = (lk_access){.holder_count = holders, .part_count = parts, .slot_count = slots};
    access->holders = lk_alloc(holders, sizeof *access->holders);
    access->parts = lk_alloc(parts, sizeof *access->parts);
    access->slots = lk_alloc(slots, sizeof *access->slots);
    return check_allocated(access, err);
}

lk_status lk_access_copy(lk_access *copy, const lk_access *access, lk_error *err)
{
    *copy = *access;
    copy->holders = lk_memdup(access->holders, access->holder_count, sizeof *access->holders);
    copy->parts = lk_memdup(access->parts, access->part_count, sizeof *access->parts);
    copy->slots = lk_memdup(access->slots, access->slot_count, sizeof *access->slots);
    return check_allocated(copy, err);
}

void lk_access_free(lk_access *access)
{
    lk_free(access->holders);
    lk_free(access->parts);
    lk_free(access->slots);
    *access = (lk_access){0};
}

size_t lk_access_find(const lk_access *access, const char *name)
{
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        if (strcmp(access->holders[holder].text, name) == 0) {
            return holder;
        }
    }
    return SIZE_MAX;
}

lk_part_set lk_access_parts_of(const lk_access *access, const lk_holder_set *holders)
{
    lk_part_set parts = {0};
    for (size_t part = 0; part < access->part_count; part++) {
        if (lk_bits_meet(access->parts[part].bits, holders->bits, LK_HOLDER_WORDS)) {
            lk_bits_add(parts.bits, part);
        }
    }
    return parts;
}

size_t lk_access_covered_slot(const lk_access *access, const lk_part_set *parts)
{
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        if (lk_bits_within(access->slots[slot].bits, parts->bits, LK_PART_WORDS)) {
            return slot;
        }
    }
    return SIZE_MAX;
}

bool lk_access_allows(const lk_access *access, const lk_holder_set *holders)
{
    const lk_part_set parts = lk_access_parts_of(access, holders);
    return lk_access_covered_slot(access, &parts) != SIZE_MAX;
}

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
    *copy = (lk_access){.holder_count = access->holder_count,
                        .part_count = access->part_count,
                        .slot_count = access->slot_count};
    copy->holders = lk_memdup(access->holders, access->holder_count, sizeof *access->holders);
    copy->parts = lk_memdup(access->parts, access->part_count, sizeof *access->parts);
    copy->slots = lk_memdup(access->slots, access->slot_count, sizeof *access->slots);
    LK_TRY(check_allocated(copy, err));
    const lk_status status = lk_access_copy_committees(copy, access, err);
    if (status != LK_OK) {
        lk_access_free(copy);
    }
    return status;
}

lk_status lk_access_copy_committees(lk_access *copy, const lk_access *access, lk_error *err)
{
    if (access->committee_count == 0) {
        return LK_OK;
    }
    copy->members = lk_memdup(access->members, access->member_count, sizeof *access->members);
    copy->committees =
        lk_memdup(access->committees, access->committee_count, sizeof *access->committees);
    if (copy->members == NULL || copy->committees == NULL) {
        return LK_NO_MEMORY(err);
    }
    copy->point_part_count = access->point_part_count;
    copy->member_count = access->member_count;
    copy->committee_count = access->committee_count;
    return LK_OK;
}

lk_status lk_access_add_point_parts(lk_access *access, lk_error *err)
{
    lk_holder_set seated = {0};
    for (size_t i = 0; i < access->member_count; i++) {
        if (access->members[i].needed == 0) {
            lk_bits_add(seated.bits, access->members[i].part);
        }
    }
    const size_t count = lk_bits_count(seated.bits, LK_HOLDER_WORDS);
    if (access->part_count + count > LK_MAX_PARTS) {
        return LK_FAIL(err, LK_E_LIMIT, "there are more than %d parts", LK_MAX_PARTS);
    }
    LK_TRY(LK_GROW(access->parts, access->part_count + count, err));
    access->point_part_count = count;
    uint32_t part_of[LK_MAX_ROSTER] = {0};
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        if (lk_bits_has(seated.bits, holder)) {
            part_of[holder] = (uint32_t)access->part_count++;
            access->parts[part_of[holder]] = (lk_holder_set){0};
            lk_bits_add(access->parts[part_of[holder]].bits, holder);
        }
    }
    for (size_t i = 0; i < access->member_count; i++) {
        lk_member *member = &access->members[i];
        member->part = member->needed == 0 ? part_of[member->part] : 0;
    }
    return LK_OK;
}

void lk_access_free(lk_access *access)
{
    lk_free(access->holders);
    lk_free(access->parts);
    lk_free(access->slots);
    lk_free(access->members);
    lk_free(access->committees);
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

bool lk_access_meets(const lk_access *access, size_t member, const lk_part_set *parts)
{
    const lk_member *members = access->members;
    const uint32_t needed = members[member].needed;
    if (needed == 0) {
        return lk_bits_has(parts->bits, members[member].part);
    }
    uint32_t weight = 0;
    for (size_t m = member + 1; m < members[member].end && weight < needed; m = members[m].end) {
        weight += lk_access_meets(access, m, parts) ? members[m].weight : 0;
    }
    return weight >= needed;
}

lk_part_set lk_access_opened(const lk_access *access, const lk_part_set *parts)
{
    lk_part_set opened = *parts;
    for (size_t i = 0; i < access->committee_count; i++) {
        if (lk_access_meets(access, access->committees[i].gate, parts)) {
            lk_bits_join(opened.bits, access->committees[i].parts.bits, LK_PART_WORDS);
        }
    }
    return opened;
}

size_t lk_access_covered_slot(const lk_access *access, const lk_part_set *parts)
{
    const lk_part_set opened = lk_access_opened(access, parts);
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        if (lk_bits_within(access->slots[slot].bits, opened.bits, LK_PART_WORDS)) {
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

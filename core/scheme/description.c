#include "core/scheme/description.h"

#include "core/base/memory.h"

uint32_t lk_description_offset(const lk_description *description, size_t part, size_t holder)
{
    const uint64_t *holders = description->access.parts[part].bits;
    const uint64_t earlier = holders[holder / 64] & ((UINT64_C(1) << (holder % 64)) - 1);
    const size_t rank = lk_bits_count(holders, holder / 64) + lk_bits_count(&earlier, 1);
    const uint32_t *offsets = description->shapes[part].offsets;
    return offsets != NULL ? offsets[rank] : (uint32_t)rank;
}

uint32_t lk_part_capacity(const lk_part_shape *shape)
{
    uint32_t capacity = UINT32_MAX;
    for (size_t i = 0; i < shape->orbit_count; i++) {
        capacity = shape->lengths[i] < capacity ? shape->lengths[i] : capacity;
    }
    return capacity;
}

void lk_description_free(lk_description *description)
{
    for (size_t i = 0; description->shapes != NULL && i < description->access.part_count; i++) {
        lk_free(description->shapes[i].lengths);
        lk_free(description->shapes[i].offsets);
    }
    lk_free(description->shapes);
    description->shapes = NULL;
    lk_access_free(&description->access);
}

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

/* A gate of weight w shares out w points of the gate above, each among all of its members. */
static bool count_points(lk_description *description, size_t member, size_t copies, size_t *total)
{
    const lk_member *members = description->access.members;
    copies *= members[member].weight;
    if (members[member].needed == 0) {
        description->shapes[members[member].part].point_count += copies;
        *total += copies;
    }
    bool fits = copies <= LK_MAX_DEAL_POINTS && *total <= LK_MAX_DEAL_POINTS;
    for (size_t m = member + 1; fits && m < members[member].end; m = members[m].end) {
        fits = count_points(description, m, copies, total);
    }
    return fits;
}

lk_status lk_description_count_points(lk_description *description, lk_error *err)
{
    size_t total = 0;
    for (size_t i = 0; i < description->access.committee_count; i++) {
        if (!count_points(description, description->access.committees[i].gate, 1, &total)) {
            return LK_FAIL(err, LK_E_LIMIT, "its committees have more than %d points",
                           LK_MAX_DEAL_POINTS);
        }
    }
    return LK_OK;
}

void lk_description_free(lk_description *description)
{
    for (size_t i = 0; description->boxes != NULL && i < description->access.committee_count; i++) {
        lk_buf_free(&description->boxes[i]);
    }
    lk_free(description->boxes);
    description->boxes = NULL;
    for (size_t i = 0; description->shapes != NULL && i < description->access.part_count; i++) {
        lk_free(description->shapes[i].lengths);
        lk_free(description->shapes[i].offsets);
    }
    lk_free(description->shapes);
    description->shapes = NULL;
    lk_access_free(&description->access);
}

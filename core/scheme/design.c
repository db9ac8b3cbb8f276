#include "core/scheme/design.h"

#include "core/base/memory.h"

lk_status lk_design_add_parts(lk_design *design, lk_error *err)
{
    const size_t parts = design->description.access.part_count;
    design->description.shapes = lk_alloc(parts, sizeof(lk_part_shape));
    design->bases = lk_alloc(parts, sizeof(lk_entry *));
    return design->description.shapes != NULL && design->bases != NULL ? LK_OK : LK_NO_MEMORY(err);
}

lk_status lk_design_add_orbit(lk_design *design, size_t part, lk_entry base, lk_error *err)
{
    lk_part_shape *shape = &design->description.shapes[part];
    uint32_t *lengths = lk_grow(shape->lengths, shape->orbit_count + 1, sizeof *lengths);
    if (lengths == NULL) {
        return LK_NO_MEMORY(err);
    }
    shape->lengths = lengths;
    lk_entry *bases = lk_grow(design->bases[part], shape->orbit_count + 1, sizeof *bases);
    if (bases == NULL) {
        return LK_NO_MEMORY(err);
    }
    design->bases[part] = bases;
    lengths[shape->orbit_count] = lk_theta_orbit_length(&design->description.theta, base);
    bases[shape->orbit_count++] = base;
    return LK_OK;
}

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

void lk_design_free(lk_design *design)
{
    for (size_t i = 0; design->bases != NULL && i < design->description.access.part_count; i++) {
        lk_free(design->bases[i]);
    }
    lk_free(design->bases);
    design->bases = NULL;
    lk_square_free(&design->square);
    lk_description_free(&design->description);
}

void lk_layout_free(lk_layout *layout)
{
    for (size_t i = 0; layout->holders != NULL && i < layout->holder_count; i++) {
        lk_free(layout->holders[i].entries);
    }
    lk_free(layout->holders);
    lk_square_free(&layout->square);
    *layout = (lk_layout){0};
}

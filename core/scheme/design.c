#include "core/scheme/design.h"

#include "core/base/memory.h"

lk_status lk_design_add_parts(lk_design *design, lk_error *err)
{
    const size_t parts = design->description.access.part_count;
    LK_TRY(LK_NEW(design->description.shapes, parts, err));
    return LK_NEW(design->bases, parts, err);
}

lk_status lk_design_add_orbit(lk_design *design, size_t part, lk_entry base, lk_error *err)
{
    lk_part_shape *shape = &design->description.shapes[part];
    LK_TRY(LK_GROW(shape->lengths, shape->orbit_count + 1, err));
    LK_TRY(LK_GROW(design->bases[part], shape->orbit_count + 1, err));
    shape->lengths[shape->orbit_count] = lk_theta_orbit_length(&design->description.theta, base);
    design->bases[part][shape->orbit_count++] = base;
    return LK_OK;
}

void lk_design_free(lk_design *design)
{
    for (size_t i = 0; design->bases != NULL && i < design->description.access.part_count; i++) {
        lk_free(design->bases[i]);
    }
    for (size_t i = 0; design->points != NULL && i < design->description.access.part_count; i++) {
        lk_free(design->points[i]);
    }
    lk_free(design->points);
    design->points = NULL;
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

/* Every element of Apar(L), and its conjugacy classes. */
#ifndef LK_STUDY_ELEMENTS_H
#define LK_STUDY_ELEMENTS_H

#include "core/study/group.h"

enum {
    LK_MAX_ELEMENTS = 1 << 21,
    LK_MAX_POINTS = 3 * LK_MAX_GROUP_SQUARE
};

/* An element is a permutation of the 3n points: point i * n + x is the value x of coordinate i. */
typedef struct {
    uint16_t n;
    size_t count;
    uint8_t *maps; /* the identity first */
    uint32_t *slots;
    size_t slot_mask;
} lk_elements;

/* LK_E_LIMIT if the group has more than LK_MAX_ELEMENTS. */
LK_MUST lk_status lk_elements_list(lk_elements *elements, const lk_group *group, lk_error *err);

/* Apar(L) where it is only a way to save work: past a limit the list is left empty. */
LK_MUST lk_status lk_elements_if_listable(lk_elements *elements, const lk_square *square,
                                          lk_error *err);
void lk_elements_free(lk_elements *elements);

static inline const uint8_t *lk_element(const lk_elements *elements, size_t index)
{
    return elements->maps + index * 3 * elements->n;
}

lk_entry lk_element_apply(const lk_elements *elements, size_t index, lk_entry entry);

typedef struct {
    lk_theta theta; /* the least member, so that it does not depend on the generators */
    uint64_t size;
} lk_class;

/*
 * The conjugacy classes: isotopisms, then type I, then type II, each by the order of Θ. So the
 * trivial class is first. Free `*classes` with lk_free.
 */
LK_MUST lk_status lk_classes_of(lk_class **classes, size_t *count, const lk_group *group,
                                const lk_elements *elements, lk_error *err);

/*
 * Lists the elements Φ for which ΦΘΦ⁻¹ is a power of Θ. These permute L(Θ) and the orbits of L.
 * Θ must be in the group. Free `*members` with lk_free.
 */
LK_MUST lk_status lk_normaliser_of(uint32_t **members, size_t *count, const lk_elements *elements,
                                   const lk_theta *theta, lk_error *err);

#endif

#include "core/study/elements.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/bits.h"
#include "core/base/memory.h"

static size_t points_of(const lk_elements *elements)
{
    return (size_t)3 * elements->n;
}

static void map_of_theta(uint8_t *map, const lk_theta *theta)
{
    const size_t n = theta->n;
    for (size_t i = 0; i < 3; i++) {
        for (size_t x = 0; x < n; x++) {
            map[theta->pi[i] * n + x] = (uint8_t)(i * n + theta->f[theta->pi[i]][x]);
        }
    }
}

static void theta_of_map(lk_theta *theta, const uint8_t *map, uint16_t n)
{
    lk_theta_identity(theta, n);
    for (size_t i = 0; i < 3; i++) {
        theta->pi[map[i * n] / n] = (uint8_t)i;
        for (size_t x = 0; x < n; x++) {
            theta->f[i][x] = (uint16_t)(map[i * n + x] % n);
        }
    }
}

lk_entry lk_element_apply(const lk_elements *elements, size_t index, lk_entry entry)
{
    const uint16_t n = elements->n;
    lk_entry image = {{0}};
    for (size_t i = 0; i < 3; i++) {
        const uint8_t point = lk_element(elements, index)[i * n + entry.at[i]];
        const int coordinate = (point >= n) + (point >= 2 * n);
        image.at[coordinate] = (uint16_t)(point - coordinate * n);
    }
    return image;
}

/* The map's slot in the hash table: one more than its index, or 0 if it is not listed. */
static uint32_t *slot_of(const lk_elements *elements, const uint8_t *map)
{
    uint64_t hash = 0;
    for (size_t point = 0; point < points_of(elements); point++) {
        hash = (hash + map[point]) * UINT64_C(0x9E3779B97F4A7C15);
    }
    for (size_t at = hash >> 32;; at++) {
        uint32_t *slot = &elements->slots[at & elements->slot_mask];
        if (*slot == 0 || memcmp(lk_element(elements, *slot - 1), map, points_of(elements)) == 0) {
            return slot;
        }
    }
}

static void add_element(lk_elements *elements, const uint8_t *map)
{
    uint32_t *slot = slot_of(elements, map);
    if (*slot == 0) {
        memcpy(elements->maps + elements->count * points_of(elements), map, points_of(elements));
        *slot = (uint32_t)++elements->count;
    }
}

static uint8_t *generator_maps(const lk_group *group)
{
    uint8_t *maps = lk_alloc(group->generator_count, LK_MAX_POINTS);
    for (size_t g = 0; g < group->generator_count && maps != NULL; g++) {
        map_of_theta(maps + g * LK_MAX_POINTS, &group->generators[g]);
    }
    return maps;
}

static void multiply_out(lk_elements *elements, const lk_group *group, const uint8_t *generators)
{
    uint8_t product[LK_MAX_POINTS];
    for (size_t point = 0; point < LK_MAX_POINTS; point++) {
        product[point] = (uint8_t)point;
    }
    add_element(elements, product);
    for (size_t next = 0; next < elements->count; next++) {
        const uint8_t *map = lk_element(elements, next);
        for (size_t g = 0; g < group->generator_count && elements->count <= group->order; g++) {
            for (size_t point = 0; point < points_of(elements); point++) {
                product[point] = generators[g * LK_MAX_POINTS + map[point]];
            }
            add_element(elements, product);
        }
    }
}

lk_status lk_elements_list(lk_elements *elements, const lk_group *group, lk_error *err)
{
    *elements = (lk_elements){.n = group->n, .slot_mask = 3};
    if (group->order > LK_MAX_ELEMENTS) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "Apar(L) has %" PRIu64 " elements; its classes are listed up to %d",
                       group->order, LK_MAX_ELEMENTS);
    }
    while (elements->slot_mask + 1 < 2 * group->order) {
        elements->slot_mask = 2 * elements->slot_mask + 1;
    }
    /* One to spare, so that generators which overshoot the stated order are caught. */
    elements->maps = lk_alloc(group->order + 1, points_of(elements));
    elements->slots = lk_alloc(elements->slot_mask + 1, sizeof *elements->slots);
    uint8_t *generators = generator_maps(group);
    lk_status status = LK_OK;
    if (elements->maps == NULL || elements->slots == NULL || generators == NULL) {
        status = LK_NO_MEMORY(err);
    } else {
        multiply_out(elements, group, generators);
        if (elements->count != group->order) {
            status = LK_FAIL(err, LK_E_INTERNAL, "the generators do not give the group's order");
        }
    }
    lk_free(generators);
    if (status != LK_OK) {
        lk_elements_free(elements);
    }
    return status;
}

lk_status lk_elements_if_listable(lk_elements *elements, const lk_square *square, lk_error *err)
{
    *elements = (lk_elements){0};
    if (square->order > LK_MAX_GROUP_SQUARE) {
        return lk_square_check(square, true, err);
    }
    LK_AUTO(lk_group) group = {0};
    LK_TRY(lk_apar_of(&group, square, err));
    const lk_status status = lk_elements_list(elements, &group, err);
    return status == LK_E_LIMIT ? LK_OK : status;
}

void lk_elements_free(lk_elements *elements)
{
    lk_free(elements->maps);
    lk_free(elements->slots);
    *elements = (lk_elements){0};
}

/* The index of ΦΘΦ⁻¹. */
static uint32_t conjugate(const lk_elements *elements, const uint8_t *theta, const uint8_t *phi)
{
    uint8_t result[LK_MAX_POINTS] = {0};
    for (size_t point = 0; point < points_of(elements); point++) {
        result[phi[point]] = phi[theta[point]];
    }
    return *slot_of(elements, result) - 1;
}

typedef struct {
    const lk_elements *elements;
    size_t generator_count;
    uint8_t *generators;
    uint64_t *seen;
    uint32_t *queue;
} class_walk;

static void walk_class(lk_class *found, const class_walk *walk, uint32_t start)
{
    const lk_elements *elements = walk->elements;
    const uint8_t *least = lk_element(elements, start);
    size_t size = 1;
    walk->queue[0] = start;
    lk_bits_add(walk->seen, start);
    for (size_t next = 0; next < size; next++) {
        const uint8_t *member = lk_element(elements, walk->queue[next]);
        least = memcmp(member, least, points_of(elements)) < 0 ? member : least;
        for (size_t g = 0; g < walk->generator_count; g++) {
            const uint32_t other =
                conjugate(elements, member, walk->generators + g * LK_MAX_POINTS);
            if (!lk_bits_has(walk->seen, other)) {
                lk_bits_add(walk->seen, other);
                walk->queue[size++] = other;
            }
        }
    }
    theta_of_map(&found->theta, least, elements->n);
    found->size = size;
}

static int compare_classes(const void *left, const void *right)
{
    const lk_theta *thetas[2] = {&((const lk_class *)left)->theta,
                                 &((const lk_class *)right)->theta};
    const int kinds = (int)lk_theta_kind_of(thetas[0]) - (int)lk_theta_kind_of(thetas[1]);
    if (kinds != 0) {
        return kinds;
    }
    const uint64_t orders[2] = {lk_theta_order(thetas[0]), lk_theta_order(thetas[1])};
    if (orders[0] != orders[1]) {
        return orders[0] < orders[1] ? -1 : 1;
    }
    uint8_t maps[2][LK_MAX_POINTS] = {{0}};
    map_of_theta(maps[0], thetas[0]);
    map_of_theta(maps[1], thetas[1]);
    return memcmp(maps[0], maps[1], LK_MAX_POINTS);
}

lk_status lk_classes_of(lk_class **classes, size_t *count, const lk_group *group,
                        const lk_elements *elements, lk_error *err)
{
    const class_walk walk = {elements, group->generator_count, generator_maps(group),
                             lk_alloc(LK_WORDS(elements->count), sizeof *walk.seen),
                             lk_alloc(elements->count, sizeof *walk.queue)};
    *classes = lk_alloc(1, sizeof **classes);
    *count = 0;
    bool good = walk.generators && walk.seen && walk.queue && *classes;
    for (uint32_t start = 0; start < elements->count && good; start++) {
        if (!lk_bits_has(walk.seen, start)) {
            lk_class *more = lk_grow(*classes, *count + 1, sizeof *more);
            good = more != NULL;
            if (good) {
                *classes = more;
                walk_class(&more[(*count)++], &walk, start);
            }
        }
    }
    lk_free(walk.generators);
    lk_free(walk.seen);
    lk_free(walk.queue);
    if (!good) {
        lk_free(*classes);
        *classes = NULL;
        *count = 0;
        return LK_NO_MEMORY(err);
    }
    qsort(*classes, *count, sizeof **classes, compare_classes);
    return LK_OK;
}

/* Whether Φ maps each cycle of Θ into one, as it must to normalise Θ. Most fail at once. */
static bool keeps_cycles(const uint8_t *phi, const uint8_t *theta, const uint8_t *cycle_of,
                         size_t points)
{
    size_t point = 0;
    while (point < points && cycle_of[phi[point]] == cycle_of[phi[theta[point]]]) {
        point++;
    }
    return point == points;
}

lk_status lk_normaliser_of(uint32_t **members, size_t *count, const lk_elements *elements,
                           const lk_theta *theta, lk_error *err)
{
    uint64_t *powers = lk_alloc(LK_WORDS(elements->count), sizeof *powers);
    *members = powers == NULL ? NULL : lk_alloc(elements->count, sizeof **members);
    *count = 0;
    if (*members == NULL) {
        lk_free(powers);
        return LK_NO_MEMORY(err);
    }
    uint8_t map[LK_MAX_POINTS] = {0};
    uint8_t power[LK_MAX_POINTS];
    uint8_t cycle_of[LK_MAX_POINTS] = {0}; /* its largest point */
    map_of_theta(map, theta);
    memcpy(power, map, sizeof power);
    for (uint32_t slot = *slot_of(elements, power); slot != 0 && !lk_bits_has(powers, slot - 1);
         slot = *slot_of(elements, power)) {
        lk_bits_add(powers, slot - 1);
        for (size_t point = 0; point < points_of(elements); point++) {
            cycle_of[point] = power[point] > cycle_of[point] ? power[point] : cycle_of[point];
            power[point] = map[power[point]];
        }
    }
    for (uint32_t phi = 0; phi < elements->count; phi++) {
        if (keeps_cycles(lk_element(elements, phi), map, cycle_of, points_of(elements)) &&
            lk_bits_has(powers, conjugate(elements, map, lk_element(elements, phi)))) {
            (*members)[(*count)++] = phi;
        }
    }
    lk_free(powers);
    return LK_OK;
}

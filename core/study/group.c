/*
 * A square's graph has a vertex for each row, column and symbol (its points), one for each
 * coordinate, joined to its n points, and one for each entry, joined to its three. The graph's
 * automorphisms that keep those three kinds apart are the square's autoparatopisms.
 */
#include "core/study/group.h"

#include <nauty/traces.h>

#include "core/base/memory.h"

typedef struct {
    sparsegraph graph;
    int *labels;
    int *partition;
    int *orbits;
} square_graph;

/* Traces gives its callback no context. */
static _Thread_local struct {
    lk_group *group;
    bool failed;
} collecting;

static void square_graph_free(square_graph *g)
{
    lk_free(g->graph.v);
    lk_free(g->graph.d);
    lk_free(g->graph.e);
    lk_free(g->labels);
    lk_free(g->partition);
    lk_free(g->orbits);
}

static void join(sparsegraph *graph, size_t a, size_t b)
{
    graph->e[graph->v[a] + (size_t)graph->d[a]++] = (int)b;
    graph->e[graph->v[b] + (size_t)graph->d[b]++] = (int)a;
}

/* Call square_graph_free whatever the result. */
static lk_status build_graph(square_graph *g, const lk_square *square, bool full, lk_error *err)
{
    const size_t n = square->order;
    const size_t points = 3 * n;
    size_t vertices = points + 3;
    const size_t ends = 2 * points * (n + 1);
    *g = (square_graph){0};
    LK_TRY(lk_square_check(square, full, err));
    if (n > LK_MAX_GROUP_SQUARE) {
        return LK_FAIL(err, LK_E_LIMIT, "the order is %zu; groups are computed up to order %d", n,
                       LK_MAX_GROUP_SQUARE);
    }
    for (size_t cell = 0; cell < n * n; cell++) {
        vertices += square->cells[cell] != LK_EMPTY;
    }
    g->graph = (sparsegraph){.nv = (int)vertices,
                             .nde = 2 * (points + 3 * (vertices - points - 3)),
                             .v = lk_alloc(vertices, sizeof(size_t)),
                             .d = lk_alloc(vertices, sizeof(int)),
                             .e = lk_alloc(ends, sizeof(int)),
                             .vlen = vertices,
                             .dlen = vertices,
                             .elen = ends};
    g->labels = lk_alloc(vertices, sizeof(int));
    g->partition = lk_alloc(vertices, sizeof(int));
    g->orbits = lk_alloc(vertices, sizeof(int));
    if (!g->graph.v || !g->graph.d || !g->graph.e || !g->labels || !g->partition || !g->orbits) {
        return LK_NO_MEMORY(err);
    }
    for (size_t vertex = 0, start = 0; vertex < vertices; vertex++) {
        g->graph.v[vertex] = start;
        start += vertex < points ? n + 1 : vertex < points + 3 ? n : 3;
        g->labels[vertex] = (int)vertex;
        g->partition[vertex] =
            vertex != points - 1 && vertex != points + 2 && vertex != vertices - 1;
    }
    for (size_t point = 0; point < points; point++) {
        join(&g->graph, point, points + point / n);
    }
    for (size_t cell = 0, vertex = points + 3; cell < n * n; cell++) {
        for (size_t i = 0; i < 3 && square->cells[cell] != LK_EMPTY; i++) {
            join(&g->graph, vertex, i * n + lk_square_entry(square, cell).at[i]);
        }
        vertex += square->cells[cell] != LK_EMPTY;
    }
    return LK_OK;
}

/* The paratopism that sends the point from[i] to to[i]; a NULL `from` is the identity. */
static void theta_of_map(lk_theta *theta, uint16_t n, const int *from, const int *to)
{
    lk_theta_identity(theta, n);
    for (int i = 0; i < 3 * n; i++) {
        const int source = from == NULL ? i : from[i];
        theta->pi[to[i] / n] = (uint8_t)(source / n);
        theta->f[source / n][source % n] = (uint16_t)(to[i] % n);
    }
}

static void collect(int number, int *permutation, int vertices)
{
    (void)number;
    (void)vertices;
    lk_group *group = collecting.group;
    lk_theta *generators =
        lk_grow(group->generators, group->generator_count + 1, sizeof *generators);
    if (generators == NULL) {
        collecting.failed = true;
        return;
    }
    group->generators = generators;
    theta_of_map(&generators[group->generator_count++], group->n, NULL, permutation);
}

static void release_nauty(void)
{
    traces_freedyn();
    schreier_freedyn();
    nausparse_freedyn();
    nautil_freedyn();
}

static lk_status find_group(lk_group *group, const lk_square *square, bool isotopisms_only,
                            lk_error *err)
{
    *group = (lk_group){.n = square->order};
    LK_AUTO(square_graph) g = {0};
    LK_TRY(build_graph(&g, square, true, err));
    DEFAULTOPTIONS_TRACES(options);
    TracesStats stats;
    options.defaultptn = FALSE;
    options.userautomproc = collect;
    for (size_t i = 0; i < 3 && isotopisms_only; i++) {
        g.partition[(size_t)3 * square->order + i] = 0;
    }
    collecting.group = group;
    collecting.failed = false;
    Traces(&g.graph, g.labels, g.partition, g.orbits, &options, &stats, NULL);
    release_nauty();
    double order = stats.grpsize1;
    for (int digit = 0; digit < stats.grpsize2; digit++) {
        order *= 10;
    }
    group->order = (uint64_t)(2 * order + 1) / 2; /* rounded */
    if (collecting.failed) {
        lk_group_free(group);
        return LK_NO_MEMORY(err);
    }
    return LK_OK;
}

lk_status lk_apar_of(lk_group *group, const lk_square *square, lk_error *err)
{
    return find_group(group, square, false, err);
}

lk_status lk_atop_of(lk_group *group, const lk_square *square, lk_error *err)
{
    return find_group(group, square, true, err);
}

void lk_group_free(lk_group *group)
{
    lk_free(group->generators);
    *group = (lk_group){0};
}

static void label_canonically(square_graph *g)
{
    DEFAULTOPTIONS_TRACES(options);
    TracesStats stats;
    SG_DECL(canonical);
    options.defaultptn = FALSE;
    options.getcanon = TRUE;
    Traces(&g->graph, g->labels, g->partition, g->orbits, &options, &stats, &canonical);
    SG_FREE(canonical);
    release_nauty();
}

lk_status lk_main_class_form(lk_square *form, const lk_square *square, lk_error *err)
{
    LK_AUTO(square_graph) g = {0};
    LK_TRY(build_graph(&g, square, false, err));
    label_canonically(&g);
    /* The coordinates, and the points of each, are numbered in the order of their labels. */
    const int n = square->order;
    lk_theta phi;
    uint16_t numbered[3] = {0};
    lk_theta_identity(&phi, square->order);
    for (int i = 0; i < 3 * n; i++) {
        phi.f[g.labels[i] / n][g.labels[i] % n] = numbered[g.labels[i] / n]++;
    }
    for (int i = 0; i < 3; i++) {
        phi.pi[i] = (uint8_t)(g.labels[3 * n + i] - 3 * n);
    }
    return lk_theta_image(form, &phi, square, err);
}

lk_status lk_same_main_class(bool *same, lk_theta *phi, const lk_square *from, const lk_square *to,
                             lk_error *err)
{
    *same = false;
    LK_AUTO(square_graph) first = {0};
    LK_AUTO(square_graph) second = {0};
    LK_TRY(build_graph(&first, from, true, err));
    LK_TRY(build_graph(&second, to, true, err));
    const uint16_t n = from->order;
    *same = n == to->order;
    if (*same) {
        label_canonically(&first);
        label_canonically(&second);
        /* If any map joins the graphs, the one between their canonical labels does. */
        const int *sources = first.labels;
        const int *targets = second.labels;
        theta_of_map(phi, n, sources, targets);
        for (int i = 0; i < 3 * n; i++) {
            *same = *same && phi->pi[targets[i] / n] == sources[i] / n;
        }
        for (size_t cell = 0; *same && cell < lk_square_size(from); cell++) {
            *same = lk_square_has(to, lk_theta_apply(phi, lk_square_entry(from, cell)));
        }
    }
    return LK_OK;
}

/* The limits of the scheme. docs/formats.md states them for users. */
#ifndef LK_BASE_LIMITS_H
#define LK_BASE_LIMITS_H

enum {
    LK_MAX_SECRET = 64 * 1024,
    LK_MAX_HOLDERS = 255, /* in a policy or a layout */
    LK_MAX_ROSTER = 320,  /* holders and the substitutes appointed later */
    LK_MAX_NAME = 64,     /* bytes of UTF-8 */
    LK_MAX_PARTS = 1000,  /* clauses of a policy, or issued orbits of a layout */
    LK_MAX_NESTING = 32,
    LK_MAX_WEIGHT = 255,
    LK_MAX_EXTRA_POINTS = 4096, /* that a policy's weights add to one for each mention of a name */
    LK_MAX_DEAL_POINTS = 32768, /* of a deal: more than the longest policy can need */
    LK_MAX_COMMITTEES = 64,
    LK_MAX_GATE_DEPTH = 3 * LK_MAX_NESTING + 2, /* a bracket holds `K of`, `or` and `and` */
    LK_MAX_ORDER = 512,
    LK_MAX_SLOTS = 4096,
    LK_SPARE_ENTRIES = 2 /* left in every orbit of a policy's deal, for later substitutes */
};

#endif

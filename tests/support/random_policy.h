/* Random policies, with an evaluator that shares no code with the parser. */
#ifndef LK_TESTS_RANDOM_POLICY_H
#define LK_TESTS_RANDOM_POLICY_H

#include "core/base/random.h"
#include "core/policy/access.h"

enum {
    RANDOM_POLICY_MAX_HOLDERS = 12,
    RANDOM_POLICY_MAX_NODES = 96
};

typedef struct {
    size_t holder_count; /* numbered in order of first appearance, as lk_policy_parse does */
    char text[2048];
    size_t node_count;
    struct random_policy_node {
        uint32_t needed; /* of the children; 0 for a holder */
        uint32_t holder;
        uint32_t child_count;
        uint32_t children[6];
    } nodes[RANDOM_POLICY_MAX_NODES];
} random_policy;

/* Any well-formed policy of 1 to `max_holders` holders. Some of them may never matter. */
void random_policy_draw(random_policy *policy, lk_rng *rng, size_t max_holders);

/* A policy that the parser must accept. */
void random_policy_make(random_policy *policy, lk_rng *rng, size_t max_holders);

/* Bit i of `present` stands for holder i. */
bool random_policy_allows(const random_policy *policy, uint32_t present);
bool random_policy_all_matter(const random_policy *policy);

#endif

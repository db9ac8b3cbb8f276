#include "tests/support/random_policy.h"

#include <stdio.h>
#include <string.h>

typedef struct random_policy_node node;

static const char *const names[RANDOM_POLICY_MAX_HOLDERS] = {
    "ann",     "bob",     "cat",  "dan",           "José", "e1",
    "o'brien", "ann.lee", "李明", "x@example.org", "Ivy",  "k-9"};

typedef struct {
    random_policy *policy;
    lk_rng *rng;
    uint32_t max_holders;
} drawing;

static void say(random_policy *policy, const char *text)
{
    const size_t used = strlen(policy->text);
    snprintf(policy->text + used, sizeof policy->text - used, "%s", text);
}

/* Favours a new holder, since repeats often leave somebody who never matters. */
static uint32_t draw_holder(drawing *draw, uint32_t *listed)
{
    random_policy *policy = draw->policy;
    uint32_t holder = 0;
    do {
        const uint32_t known = (uint32_t)policy->holder_count;
        const bool fresh = known < draw->max_holders && lk_rng_below(draw->rng, 4) != 0;
        holder = fresh ? known : lk_rng_below(draw->rng, known);
    } while ((*listed >> holder & 1U) != 0);
    *listed |= 1U << holder;
    policy->holder_count += holder == policy->holder_count ? 1 : 0;
    say(policy, names[holder]);
    policy->nodes[policy->node_count] = (node){.holder = holder};
    return (uint32_t)policy->node_count++;
}

static uint32_t draw_gate(drawing *draw, uint32_t depth)
{
    static const char *const joints[] = {" and ", " or ", ", "};
    random_policy *policy = draw->policy;
    const uint32_t index = (uint32_t)policy->node_count++;
    node *gate = &policy->nodes[index];
    const uint32_t kind = lk_rng_below(draw->rng, 3);
    const uint32_t widest = kind == 2 && depth < 2 ? 5 : 3;
    const uint32_t count = 2 + lk_rng_below(draw->rng, widest - 1);
    gate->child_count = count < draw->max_holders ? count : draw->max_holders;
    gate->needed = kind == 0 ? gate->child_count : 1;
    if (kind == 2) {
        char head[16];
        gate->needed += lk_rng_below(draw->rng, gate->child_count);
        snprintf(head, sizeof head, "%u of ", gate->needed);
        say(policy, head);
    }
    const bool bracketed = kind == 2 || depth > 0;
    say(policy, bracketed ? "(" : "");
    uint32_t listed = 0;
    for (uint32_t i = 0; i < gate->child_count; i++) {
        say(policy, i > 0 ? joints[kind] : "");
        const bool nest = depth < 2 && policy->node_count < RANDOM_POLICY_MAX_NODES / 2 &&
                          lk_rng_below(draw->rng, 2 + 2 * depth) == 0;
        gate->children[i] = nest ? draw_gate(draw, depth + 1) : draw_holder(draw, &listed);
    }
    say(policy, bracketed ? ")" : "");
    return index;
}

void random_policy_draw(random_policy *policy, lk_rng *rng, size_t max_holders)
{
    *policy = (random_policy){0};
    drawing draw = {policy, rng, (uint32_t)max_holders};
    draw_gate(&draw, 0);
}

void random_policy_make(random_policy *policy, lk_rng *rng, size_t max_holders)
{
    do {
        random_policy_draw(policy, rng, max_holders);
    } while (!random_policy_all_matter(policy));
}

static bool holds(const random_policy *policy, uint32_t index, uint32_t present)
{
    const node *at = &policy->nodes[index];
    if (at->needed == 0) {
        return (present >> at->holder & 1U) != 0;
    }
    uint32_t met = 0;
    for (uint32_t i = 0; i < at->child_count; i++) {
        met += holds(policy, at->children[i], present) ? 1 : 0;
    }
    return met >= at->needed;
}

bool random_policy_allows(const random_policy *policy, uint32_t present)
{
    return holds(policy, 0, present);
}

bool random_policy_all_matter(const random_policy *policy)
{
    for (size_t holder = 0; holder < policy->holder_count; holder++) {
        bool matters = false;
        for (uint32_t present = 0; present < 1U << policy->holder_count && !matters; present++) {
            matters = holds(policy, 0, present) != holds(policy, 0, present | 1U << holder);
        }
        if (!matters) {
            return false;
        }
    }
    return true;
}

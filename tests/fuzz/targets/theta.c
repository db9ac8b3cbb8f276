/* Θ as people type it. What is accepted is a paratopism, and prints as text that means the same. */
#include "core/latin/theta.h"

#include <string.h>

#include "tests/fuzz/fuzz.h"

enum {
    KIND_NAME = 255,
    LARGEST_ORDER = 254,
    PAST_THE_LIMIT = 253 /* any lower mode is the order itself */
};

void fuzz_start(void)
{
    fuzz_seed_text(0, "((12);(Id,(123),(12)))");
    fuzz_seed_text(4, "(Id; (1,2)(3,4), id, (1 2 3 4))");
    fuzz_seed_text(LARGEST_ORDER, "((1 2 3);(Id,(1 512),(7 8)))");
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    for (uint16_t order = 1; order < 14; order++) {
        lk_theta theta;
        lk_buf text = {0};
        lk_theta_random(&theta, order, &rng);
        lk_theta_print(&text, &theta);
        fuzz_seed_text(order, lk_buf_text(&text));
        lk_buf_free(&text);
    }
    for (lk_theta_kind kind = LK_KIND_ISOTOPISM; kind <= LK_KIND_TYPE_II; kind++) {
        fuzz_seed_text(KIND_NAME, lk_theta_kind_name(kind));
    }
}

static void check_paratopism(const lk_theta *theta)
{
    REQUIRE(theta->n >= 1 && theta->n <= LK_MAX_ORDER);
    REQUIRE((1U << theta->pi[0] | 1U << theta->pi[1] | 1U << theta->pi[2]) == 7);
    for (size_t side = 0; side < 3; side++) {
        bool taken[LK_MAX_ORDER] = {false};
        for (size_t point = 0; point < theta->n; point++) {
            const uint16_t image = theta->f[side][point];
            REQUIRE(image < theta->n && !taken[image]);
            taken[image] = true;
        }
    }
}

void fuzz_one(const fuzz_input *input)
{
    lk_error err = {0};
    if (input->mode == KIND_NAME) {
        lk_theta_kind kind = LK_KIND_ANY;
        if (fuzz_accepted(lk_theta_kind_parse(&kind, input->text, &err), &err)) {
            REQUIRE(kind <= LK_KIND_TYPE_II);
        }
        return;
    }
    const size_t order = input->mode == LARGEST_ORDER    ? LK_MAX_ORDER
                         : input->mode == PAST_THE_LIMIT ? LK_MAX_ORDER + 1
                                                         : input->mode;
    lk_theta theta;
    if (!fuzz_accepted(lk_theta_parse(&theta, input->text, order, &err), &err)) {
        return;
    }
    REQUIRE(order == 0 || theta.n == order);
    check_paratopism(&theta);
    lk_buf text = {0};
    lk_theta again;
    lk_theta_print(&text, &theta);
    REQUIRE(lk_theta_parse(&again, lk_buf_text(&text), theta.n, &err) == LK_OK);
    REQUIRE(lk_theta_equal(&theta, &again));
    lk_buf_free(&text);
}

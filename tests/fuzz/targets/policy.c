/* Policies, holder lists and names. The clauses must allow exactly whom the text allows. */
#include "core/policy/policy.h"

#include <string.h>

#include "core/base/random.h"
#include "core/policy/formula.h"
#include "core/policy/name.h"
#include "proto/text/text.h"
#include "tests/fuzz/fuzz.h"

enum {
    POLICY,
    HOLDER_LIST, /* the rest of the mode is the threshold */
    NAME,
    READERS
};

static void seed_long_list(unsigned mode, const char *before, size_t count, const char *after)
{
    lk_buf text = {0};
    lk_buf_add_text(&text, before);
    for (size_t i = 0; i < count; i++) {
        lk_buf_printf(&text, "%sh%zu", i == 0 ? "" : ",", i);
    }
    lk_buf_add_text(&text, after);
    fuzz_seed_text(mode, lk_buf_text(&text));
    lk_buf_free(&text);
}

void fuzz_start(void)
{
    fuzz_seed_text(POLICY, "director and (ann or cat) and (bob or dan)");
    fuzz_seed_text(POLICY, "José AND 2 Of (\"Ann O'Neil\", bob, 1 of (cat, dan and eve))");
    fuzz_seed_text(POLICY, "z and 5 of (ceo*3, ann, bob, cat, (dan or z)*2, 2 of (ann, e*2, f)*2)");
    fuzz_seed_text(POLICY, "# the board\na and b or\n2 of (a, c, d, e)");
    fuzz_seed_text(POLICY, "(((((((((((((((((((((((((((((((((a)))))))))))))))))))))))))))))))))");
    fuzz_seed_text(HOLDER_LIST + 2 * READERS, "ann, bob;cat\n\"Dan Day\"\n");
    fuzz_seed_text(NAME, "Jose\xcc\x81 D\xe2\x80\x99Souza");
    fuzz_seed_text(NAME, "李雷");
    fuzz_seed_text(NAME, "com1.txt");
    seed_long_list(POLICY, "10 of (", 20, ")");
    seed_long_list(POLICY, "1 of (", LK_MAX_HOLDERS + 1, ")");
    seed_long_list(HOLDER_LIST + READERS, "", LK_MAX_HOLDERS + 1, "");
}

static bool term_allows(const lk_formula *formula, size_t index, const lk_holder_set *present)
{
    const lk_term *term = &formula->terms[index];
    if (term->kind == LK_TERM_HOLDER) {
        return lk_bits_has(present->bits, term->holder);
    }
    size_t met = 0;
    for (size_t member = term->first_member; member != 0; member = formula->terms[member].next) {
        met += term_allows(formula, member, present) ? formula->terms[member].weight : 0;
    }
    return met >= term->needed;
}

static void check_meaning(const lk_policy *policy)
{
    lk_formula formula;
    REQUIRE(lk_formula_parse(&formula, policy->text, strlen(policy->text), NULL) == LK_OK);
    REQUIRE(formula.holder_count == policy->access.holder_count);
    lk_rng rng;
    lk_rng_from_seed(&rng, formula.term_count);
    for (uint32_t eighths = 0; eighths <= 8; eighths++) {
        lk_holder_set present = {0};
        for (size_t holder = 0; holder < formula.holder_count; holder++) {
            if (lk_rng_below(&rng, 8) < eighths) {
                lk_bits_add(present.bits, holder);
            }
        }
        REQUIRE(lk_access_allows(&policy->access, &present) ==
                term_allows(&formula, formula.root, &present));
    }
    lk_formula_free(&formula);
}

static void check_name(const lk_name *name)
{
    const size_t length = strlen(name->text);
    REQUIRE(lk_name_is_safe(name->text, length) && lk_text_is_plain(name->text, length));
    REQUIRE(strchr(name->text, '/') == NULL && name->text[0] != '.');
    lk_name again;
    REQUIRE(lk_name_parse(&again, name->text, length, NULL) == LK_OK);
    REQUIRE(strcmp(name->text, again.text) == 0 && lk_names_alike(name, &again));
}

static void check_policy(const lk_policy *policy)
{
    const lk_access *access = &policy->access;
    lk_policy again;
    REQUIRE(lk_text_is_plain(policy->text, strlen(policy->text)));
    REQUIRE(lk_policy_parse(&again, policy->text, strlen(policy->text), NULL) == LK_OK);
    REQUIRE(strcmp(policy->text, again.text) == 0);
    REQUIRE(again.access.part_count == access->part_count);
    REQUIRE(memcmp(again.access.parts, access->parts, access->part_count * sizeof *access->parts) ==
            0);
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        check_name(&access->holders[holder]);
    }
    check_meaning(policy);
    for (lk_policy_form form = LK_POLICY_COMPACT; form <= LK_POLICY_ONE_COMMITTEE; form++) {
        LK_AUTO(lk_policy) other = {0};
        REQUIRE(lk_policy_parse_as(&other, policy->text, strlen(policy->text), form, NULL) ==
                LK_OK);
        check_meaning(&other);
    }
    lk_buf words = {0};
    REQUIRE(lk_policy_words(&words, policy->text, NULL) == LK_OK);
    REQUIRE(words.length > 0 && lk_text_is_plain(lk_buf_text(&words), words.length));
    lk_buf_free(&words);
    lk_policy_free(&again);
}

void fuzz_one(const fuzz_input *input)
{
    const char *text = (const char *)input->bytes;
    lk_error err = {0};
    if (input->mode % READERS == NAME) {
        lk_name name;
        REQUIRE(!lk_name_is_safe(text, input->length) || lk_text_is_plain(text, input->length));
        if (fuzz_accepted(lk_name_parse(&name, text, input->length, &err), &err)) {
            check_name(&name);
        }
        return;
    }
    lk_policy policy;
    const lk_status status =
        input->mode % READERS == POLICY
            ? lk_policy_parse(&policy, text, input->length, &err)
            : lk_policy_from_threshold(&policy, input->mode / READERS, text, input->length, &err);
    if (fuzz_accepted(status, &err)) {
        check_policy(&policy);
        lk_policy_free(&policy);
    }
}

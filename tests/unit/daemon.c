/* The parts of the dealer that a test over loopback cannot reach: time, IPv6 and a false voucher.
 */
#include <arpa/inet.h>

#include "core/base/memory.h"
#include "host/startup.h"
#include "proto/token/vouch.h"
#include "server/net/limiter.h"
#include "server/observe/clock.h"
#include "tests/support/unit.h"

static lk_origin origin_of(const char *text, const char *shown)
{
    struct sockaddr_in6 address = {.sin6_family = AF_INET6};
    assert_int_equal(inet_pton(AF_INET6, text, &address.sin6_addr), 1);
    lk_origin origin;
    char printed[INET6_ADDRSTRLEN];
    lk_origin_of(&origin, printed, (const struct sockaddr *)&address);
    assert_string_equal(printed, shown == NULL ? text : shown);
    return origin;
}

static void an_allowance_comes_back_with_time_and_never_piles_up(void **state)
{
    (void)state;
    const lk_origin client = origin_of("::ffff:192.0.2.1", "192.0.2.1");
    lk_limiter *limiter = lk_limiter_new(6);
    assert_non_null(limiter);
    for (int64_t now = LK_SECOND; now < 2000 * LK_SECOND; now += 1000 * LK_SECOND) {
        for (int i = 0; i < 6; i++) {
            assert_int_equal(lk_limiter_take(limiter, &client, now), 0);
        }
        assert_int_equal(lk_limiter_take(limiter, &client, now), 10);
        assert_int_equal(lk_limiter_take(limiter, &client, now + 10 * LK_SECOND - 1), 1);
        assert_int_equal(lk_limiter_take(limiter, &client, now + 10 * LK_SECOND), 0);
        assert_int_equal(lk_limiter_take(limiter, &client, now + 10 * LK_SECOND), 10);
    }
    lk_free(limiter);
}

static void a_crowd_of_addresses_neither_frees_a_heavy_user_nor_is_refused(void **state)
{
    (void)state;
    const lk_origin heavy = origin_of("2001:db8::1", NULL);
    const lk_origin same_network = origin_of("2001:db8::ffff:2", NULL);
    const lk_origin next_network = origin_of("2001:db8:0:1::1", NULL);
    lk_limiter *limiter = lk_limiter_new(2);
    assert_non_null(limiter);
    assert_int_equal(lk_limiter_take(limiter, &heavy, LK_SECOND), 0);
    assert_int_equal(lk_limiter_take(limiter, &heavy, LK_SECOND), 0);
    for (uint32_t i = 1; i <= 50000; i++) {
        lk_origin other = {0};
        memcpy(other.bytes + 12, &i, sizeof i);
        assert_int_equal(lk_limiter_take(limiter, &other, LK_SECOND), 0);
    }
    assert_int_equal(lk_limiter_take(limiter, &same_network, LK_SECOND), 30);
    assert_int_equal(lk_limiter_take(limiter, &next_network, LK_SECOND), 0);
    lk_free(limiter);
}

static void only_the_dealers_answer_to_this_challenge_vouches(void **state)
{
    (void)state;
    const char *challenge = "0123456789abcdef";
    lk_signer dealer;
    lk_signer other;
    lk_buf statement = {0};
    lk_buf pin = {0};
    lk_signer_generate(&dealer);
    lk_signer_generate(&other);
    assert_int_equal(lk_vouch_sign(&statement, challenge, "https://a", "pin", &dealer, NULL),
                     LK_OK);
    const char *text = lk_buf_text(&statement);
    assert_int_equal(lk_vouch_verify(&pin, text, challenge, &other.public_key, NULL), LK_E_NETWORK);
    assert_int_equal(lk_vouch_verify(&pin, text, "fedcba9876543210", &dealer.public_key, NULL),
                     LK_E_NETWORK);
    assert_int_equal(pin.length, 0);
    assert_int_equal(lk_vouch_verify(&pin, text, challenge, &dealer.public_key, NULL), LK_OK);
    assert_string_equal(lk_buf_text(&pin), "pin");
    lk_buf_free(&statement);
    lk_buf_free(&pin);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_allowance_comes_back_with_time_and_never_piles_up),
        cmocka_unit_test(a_crowd_of_addresses_neither_frees_a_heavy_user_nor_is_refused),
        cmocka_unit_test(only_the_dealers_answer_to_this_challenge_vouches),
    };
    return lk_startup(0, NULL, NULL) == LK_OK ? run_unit(tests, NULL) : 1;
}

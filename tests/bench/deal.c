/* Dealing and recovering in process, from a policy's text to share files and back. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/share_files.h"

enum {
    SMALL_DEALS = 600,
    TOKEN_TARGET = 1500, /* characters */
    MEMORY_TARGET = 256  /* MiB */
};

typedef struct {
    double deal; /* milliseconds of CPU */
    double recover;
    size_t token; /* the longest */
    size_t files; /* bytes of all share files */
} figures;

static double milliseconds(void)
{
    return (double)clock() * 1e3 / CLOCKS_PER_SEC;
}

static lk_deal_request threshold_request(size_t threshold, size_t holders, size_t secret)
{
    static const char *const names[] = {"ann", "bob", "cat", "dan", "eve"};
    lk_buf policy = {0};
    lk_buf_printf(&policy, "%zu of (", threshold);
    for (size_t i = 0; i < holders; i++) {
        lk_buf_printf(&policy, "%s%zu%s", names[i % LK_COUNT(names)], i,
                      i + 1 < holders ? "," : ")");
    }
    return (lk_deal_request){.policy = (char *)policy.data, .generate = secret};
}

static figures measure(size_t threshold, size_t holders, size_t secret_bytes)
{
    lk_deal_request request = threshold_request(threshold, holders, secret_bytes);
    lk_deal deal;
    lk_error err = {.message = "the secret differs"};
    const double start = milliseconds();
    lk_status status = lk_deal_make(&deal, &request, NULL, NULL, &err);
    const double dealt = milliseconds();
    lk_pool *pool = pool_of(&deal, "", NULL);
    for (size_t i = 0; i < threshold && status == LK_OK; i++) {
        pool_add(pool, "share", &deal.shares[i].text);
    }
    lk_buf secret = {0};
    status = status == LK_OK ? lk_pool_recover(pool, &secret, &err) : status;
    figures result = {.deal = dealt - start, .recover = milliseconds() - dealt};
    if (status != LK_OK || secret.length != secret_bytes ||
        memcmp(secret.data, deal.generated.data, secret_bytes) != 0) {
        printf("%zu-of-%zu failed: %s\n", threshold, holders, err.message);
        exit(1);
    }
    for (size_t i = 0; i < deal.share_count; i++) {
        pool_add(pool, "share", &deal.shares[i].text);
        result.files += deal.shares[i].text.length;
    }
    status = lk_pool_judge(pool, NULL);
    for (size_t i = 0; status == LK_OK && i < holders; i++) {
        const size_t length = lk_pool_verdict(pool)->shares[i]->token.length;
        result.token = length > result.token ? length : result.token;
    }
    lk_buf_free(&secret);
    lk_pool_free(pool);
    lk_deal_free(&deal);
    lk_deal_request_free(&request);
    return result;
}

static bool small_deals(void)
{
    figures sum = {0};
    for (size_t i = 0; i < SMALL_DEALS; i++) {
        const figures one = measure(3, 5, 32);
        sum.deal += one.deal / SMALL_DEALS;
        sum.recover += one.recover / SMALL_DEALS;
        sum.token = one.token > sum.token ? one.token : sum.token;
        sum.files += one.files;
    }
    printf("3-of-5, mean of %d: deal %.2f ms (target 3), recover %.2f ms (target 1)\n", SMALL_DEALS,
           sum.deal, sum.recover);
    printf("3-of-5: longest token %zu characters (target %d), mean file %zu bytes\n", sum.token,
           TOKEN_TARGET, sum.files / SMALL_DEALS / 5);
    return sum.deal <= 3 && sum.recover <= 1 && sum.token <= TOKEN_TARGET;
}

/* In a process of its own, so that the peak memory is this deal's. */
static bool large_deal(size_t threshold, size_t holders, size_t secret)
{
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        const figures one = measure(threshold, holders, secret);
        struct rusage usage;
        getrusage(RUSAGE_SELF, &usage);
        printf("%zu-of-%zu, %zu-byte secret: deal %.0f ms + recover %.0f ms (target 2000), %ld MiB "
               "(target %d), files %.1f MiB\n",
               threshold, holders, secret, one.deal, one.recover, usage.ru_maxrss / 1024,
               MEMORY_TARGET, (double)one.files / (1024 * 1024));
        exit(one.deal + one.recover > 2000 || usage.ru_maxrss / 1024 > MEMORY_TARGET);
    }
    int status = 1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int main(void)
{
    bool met = start_up(NULL) == 0 && small_deals();
    met &= large_deal(7, 12, 32);
    met &= large_deal(3, 45, 32);
    met &= large_deal(2, 255, 32);
    met &= large_deal(2, 255, LK_MAX_SECRET);
    return !met;
}

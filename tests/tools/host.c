/*
 * A program that embeds the installed library, and has its own use for jansson.
 *
 *     host own     keeps its own allocator in jansson, and works on several threads
 *     host wiped   follows the header's advice, and fails if a freed block still holds a secret
 *     host naive   does not, which shows that the search for secrets can find one
 */
#include <jansson.h>
#include <latinkey.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                           \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

static const char secret[] = "a secret that is easy to find again";

/* A part key has 43 characters, and its name always stands before it. */
static char part_key[44];
static bool watching;
static size_t leaks;

void library_free(void *block) __asm__("__libc_free");

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the library's is reserved */
void free(void *block)
{
    if (watching && block != NULL) {
        const size_t size = malloc_usable_size(block);
        leaks += memmem(block, size, secret, sizeof secret - 1) != NULL ||
                 (part_key[0] != '\0' && memmem(block, size, part_key + 8, 32) != NULL);
    }
    library_free(block);
}

static void expect(latinkey_error *error, const char *code, const char *words)
{
    CHECK(strcmp(latinkey_error_code(error), code) == 0);
    CHECK(strstr(latinkey_error_message(error), words) != NULL);
    CHECK(strstr(latinkey_error_message(error), " --") == NULL);
    latinkey_error_free(error);
}

static void add(latinkey_pool *pool, const latinkey_deal *deal, size_t index, size_t cut)
{
    const char *share = latinkey_deal_share(deal, index);
    CHECK(latinkey_pool_add(pool, latinkey_deal_holder(deal, index), share, strlen(share) / cut) ==
          NULL);
}

static json_t *take_json(latinkey_bytes *bytes)
{
    json_t *json = json_loadb(latinkey_bytes_data(bytes), latinkey_bytes_length(bytes), 0, NULL);
    latinkey_bytes_free(bytes);
    return json;
}

static latinkey_deal *split(void)
{
    latinkey_request *request = NULL;
    latinkey_bytes *plan = NULL;
    latinkey_deal *deal = NULL;
    CHECK(latinkey_request_new(&request, "2 of (ann, bob, cat)") == NULL);
    CHECK(latinkey_request_set_label(request, "Root") == NULL);
    CHECK(latinkey_plan(&plan, request) == NULL);
    json_auto_t *planned = take_json(plan);
    CHECK(json_array_size(json_object_get(planned, "holders")) == 3);
    expect(latinkey_split(&deal, request, "", 0), "invalid_input", "empty");
    CHECK(latinkey_split(&deal, request, secret, sizeof secret) == NULL);
    CHECK(latinkey_deal_count(deal) == 3 && latinkey_deal_share(deal, 3) == NULL);
    CHECK(latinkey_deal_kit(deal) == NULL);
    latinkey_request_free(request);
    return deal;
}

static void *recover(void *dealt)
{
    const latinkey_deal *deal = dealt;
    latinkey_pool *pool = NULL;
    latinkey_bytes *bytes = NULL;
    CHECK(latinkey_pool_new(&pool, latinkey_deal_id(deal)) == NULL);
    add(pool, deal, 0, 1);
    CHECK(latinkey_inspect(&bytes, pool) == NULL);
    json_auto_t *inspected = take_json(bytes);
    CHECK(strcmp(json_string_value(json_object_get(inspected, "label")), "Root") == 0);
    expect(latinkey_recover(&bytes, pool), "not_enough_shares", "Add one of: bob, cat.");
    CHECK(bytes == NULL);
    add(pool, deal, 1, 4);
    add(pool, deal, 2, 1);
    CHECK(latinkey_recover(&bytes, pool) == NULL);
    CHECK(latinkey_bytes_length(bytes) == sizeof secret);
    CHECK(memcmp(latinkey_bytes_data(bytes), secret, sizeof secret) == 0);
    CHECK(strcmp(latinkey_pool_holder(pool, 1), "cat") == 0 && !latinkey_pool_holder(pool, 2));
    CHECK(strncmp(latinkey_pool_warning(pool, 0), "bob: ", 5) == 0);
    CHECK(strcmp(latinkey_pool_deal_id(pool), latinkey_deal_id(deal)) == 0);
    CHECK(latinkey_pool_warning(pool, 1) == NULL && latinkey_pool_file(pool) == NULL);
    latinkey_bytes_free(bytes);
    latinkey_pool_free(pool);
    return NULL;
}

/* A committee deal, as cards: six of them are too few, and the seventh completes the quorum. */
static void use_cards(void)
{
    latinkey_request *request = NULL;
    latinkey_deal *deal = NULL;
    latinkey_pool *pool = NULL;
    latinkey_bytes *bytes = NULL;
    CHECK(latinkey_request_new(&request, "7 of (a, b, c, d, e, f, g, h, i, j, k, l, m)") == NULL);
    CHECK(latinkey_request_set_options(request, LATINKEY_CARDS | LATINKEY_COMPACT) == NULL);
    CHECK(latinkey_split(&deal, request, secret, sizeof secret) == NULL);
    CHECK(strcmp(latinkey_deal_suffix(deal, 12), ".card") == 0 && !latinkey_deal_suffix(deal, 13));
    CHECK(latinkey_pool_new(&pool, NULL) == NULL);
    for (size_t i = 0; i < 12; i += 2) {
        add(pool, deal, i, 1);
    }
    expect(latinkey_recover(&bytes, pool), "cannot_decrypt", "kit");
    const char *kit = latinkey_deal_kit(deal);
    CHECK(latinkey_pool_add(pool, "deal.kit", kit, strlen(kit)) == NULL);
    expect(latinkey_recover(&bytes, pool), "not_enough_shares", "Add one of: b, d, f");
    add(pool, deal, 12, 1);
    CHECK(latinkey_recover(&bytes, pool) == NULL);
    CHECK(memcmp(latinkey_bytes_data(bytes), secret, sizeof secret) == 0);
    latinkey_bytes_free(bytes);
    latinkey_pool_free(pool);
    latinkey_deal_free(deal);
    latinkey_request_free(request);
}

static void *work(void *shared)
{
    use_cards();
    for (int i = 0; i < 10; i++) {
        latinkey_deal *deal = split();
        recover(deal);
        recover(shared);
        latinkey_deal_free(deal);
    }
    return NULL;
}

static void *own_alloc(size_t size)
{
    char *block = malloc(size + 16);
    return block == NULL ? NULL : block + 16;
}

static void own_free(void *block)
{
    free(block == NULL ? NULL : (char *)block - 16);
}

static void share_jansson(void)
{
    json_set_alloc_funcs(own_alloc, own_free);
    json_auto_t *early = json_pack("{s:s}", "made", "before the library was called");
    latinkey_deal *deal = split();
    pthread_t threads[4];
    for (size_t i = 0; i < 4; i++) {
        CHECK(pthread_create(&threads[i], NULL, work, deal) == 0);
    }
    for (size_t i = 0; i < 4; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
    }
    latinkey_deal_free(deal);
    json_malloc_t allocate = NULL;
    json_get_alloc_funcs(&allocate, NULL);
    CHECK(allocate == own_alloc);
}

static void find_part_key(const char *share)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    static char claims[4096];
    size_t length = 0;
    unsigned bits = 0;
    unsigned count = 0;
    for (const char *at = strstr(share, "v4.public.") + 10; strncmp(at, "-----END", 8) != 0; at++) {
        if (*at != '\n') {
            bits = bits << 6 | (unsigned)(strchr(digits, *at) - digits);
            count += 6;
        }
        if (count >= 8) {
            count -= 8;
            claims[length++] = (char)(bits >> count);
        }
    }
    memcpy(part_key, strstr(claims, "\"key\":\"") + 7, sizeof part_key - 1);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2 && strlen(latinkey_version()) > 0);
    if (strcmp(argv[1], "own") == 0) {
        share_jansson();
        return 0;
    }
    if (strcmp(argv[1], "wiped") == 0) {
        json_set_alloc_funcs(latinkey_json_alloc, latinkey_json_free);
    }
    watching = true;
    latinkey_deal *deal = split();
    find_part_key(latinkey_deal_share(deal, 0));
    recover(deal);
    latinkey_deal_free(deal);
    use_cards();
    printf("%zu\n", leaks);
    return 0;
}

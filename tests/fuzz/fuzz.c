#include "tests/fuzz/fuzz.h"

#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/startup.h"
#include "proto/text/text.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
void clear_coverage(void) __asm__("__llvm_profile_reset_counters");
int64_t fixed_time(void) __asm__("__wrap_lk_time_now");

void fuzz_fail(const char *file, int line, const char *claim)
{
    (void)fprintf(stderr, "%s:%d: does not hold: %s\n", file, line, claim);
    abort();
}

bool fuzz_accepted(lk_status status, const lk_error *err)
{
    if (status == LK_OK) {
        return true;
    }
    if (status != err->status || status == LK_E_INTERNAL || status == LK_E_MEMORY ||
        err->message[0] == '\0' || !lk_text_is_plain(err->message, strlen(err->message))) {
        (void)fprintf(stderr, "status %d: %s\n", (int)status, err->message);
        fuzz_fail(__FILE__, __LINE__, "a refusal blames the input, in printable words");
    }
    return false;
}

bool fuzz_same(const lk_buf *buf, const void *bytes, size_t length)
{
    return !buf->failed && buf->length == length &&
           (length == 0 || memcmp(buf->data, bytes, length) == 0);
}

void fuzz_seed(unsigned mode, const void *bytes, size_t length)
{
    static unsigned count;
    const char *folder = getenv("LK_FUZZ_SEEDS");
    if (folder == NULL) {
        return;
    }
    lk_buf path = {0};
    lk_buf_printf(&path, "%s/seed-%u", folder, count++);
    FILE *file = fopen(lk_buf_text(&path), "wb");
    REQUIRE(file != NULL && fputc((int)mode, file) != EOF);
    REQUIRE(length == 0 || fwrite(bytes, length, 1, file) == 1);
    REQUIRE(fclose(file) == 0);
    lk_buf_free(&path);
}

void fuzz_seed_text(unsigned mode, const char *text)
{
    fuzz_seed(mode, text, strlen(text));
}

/* Keys and deals are the same in every run, so that a saved input means the same tomorrow. */
static void repeatable_bytes(void *const bytes, const size_t length)
{
    static uint64_t calls;
    uint8_t seed[randombytes_SEEDBYTES] = {0};
    calls++;
    memcpy(seed, &calls, sizeof calls);
    randombytes_buf_deterministic(bytes, length, seed);
}

static uint32_t repeatable_word(void)
{
    uint32_t word = 0;
    repeatable_bytes(&word, sizeof word);
    return word;
}

int64_t fixed_time(void)
{
    return 1800000000;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer fixes the prototype. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    static randombytes_implementation repeatable = {.random = repeatable_word,
                                                    .buf = repeatable_bytes};
    REQUIRE(randombytes_set_implementation(&repeatable) == 0);
    REQUIRE(lk_startup(0, NULL, NULL) == LK_OK);
    fuzz_start();
    clear_coverage(); /* making the seeds does not count */
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0) {
        return 0;
    }
    char *text = calloc(size, 1);
    REQUIRE(text != NULL);
    memcpy(text, data + 1, size - 1);
    fuzz_one(&(fuzz_input){.mode = data[0], .bytes = data + 1, .length = size - 1, .text = text});
    free(text);
    return 0;
}

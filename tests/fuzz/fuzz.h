/* What the fuzz targets share. Each file in targets/ defines fuzz_start and fuzz_one. */
#ifndef LK_TESTS_FUZZ_H
#define LK_TESTS_FUZZ_H

#include "core/base/buffer.h"

/* The first byte of an input picks among a target's readers and options; the rest is the text. */
typedef struct {
    uint8_t mode;
    const uint8_t *bytes; /* ends where its allocation ends, so that one byte too far is seen */
    size_t length;
    const char *text; /* the same, with a NUL after it */
} fuzz_input;

/* Prepares the target, and offers its seeds. */
void fuzz_start(void);
void fuzz_one(const fuzz_input *input);

/* Writes a seed into the folder $LK_FUZZ_SEEDS, if that is set. */
void fuzz_seed(unsigned mode, const void *bytes, size_t length);
void fuzz_seed_text(unsigned mode, const char *text);

/* A property that must hold for every input. */
#define REQUIRE(claim) ((claim) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #claim))
_Noreturn void fuzz_fail(const char *file, int line, const char *claim);

/* Whether a reader accepted its input. A refusal must blame the input, in printable words. */
bool fuzz_accepted(lk_status status, const lk_error *err);

bool fuzz_same(const lk_buf *buf, const void *bytes, size_t length);

#endif

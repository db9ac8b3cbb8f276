/* A planted bug. Unless it is found at once, the fuzzers are blind and their silence means nothing.
 */
#include "tests/fuzz/fuzz.h"

void fuzz_start(void)
{
    fuzz_seed_text(0, "seed");
}

void fuzz_one(const fuzz_input *input)
{
    const uint8_t *bytes = input->bytes;
    if (input->length > 2 && bytes[0] == 'b' && bytes[1] == 'u' && bytes[2] == 'g') {
        REQUIRE(bytes[input->length] != 0);
    }
}

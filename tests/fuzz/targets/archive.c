/* Archives on their way through libarchive, and the listing that its process sends back. */
#include <stdio.h>
#include <string.h>

#include "client/unpack/archive.h"
#include "tests/fuzz/fuzz.h"

enum {
    MEMBERS = 4,
    BYTES = 100 * 1000,
    TAR_BLOCK = 512
};

static void seed_tar(void)
{
    char tar[4 * TAR_BLOCK] = "ann.share";
    memcpy(tar + 100, "0000600\0000000000\0000000000\00000000000005\00000000000000\000        0",
           58);
    memcpy(tar + 257, "ustar\00000", 9);
    unsigned sum = 0;
    for (size_t i = 0; i < TAR_BLOCK; i++) {
        sum += (uint8_t)tar[i];
    }
    snprintf(tar + 148, 8, "%06o", sum);
    memcpy(tar + TAR_BLOCK, "hello", 6);
    fuzz_seed(0, tar, sizeof tar);
}

void fuzz_start(void)
{
    static const char gzip[] = "\x1F\x8B\x08\0\0\0\0\0\0\x03\xCB\x48\xCD\xC9\xC9\x07\0"
                               "\x86\xA6\x10\x36\x05\0\0\0";
    static const char zip[] = "PK\3\4\x14\0\0\0\x08\0\0\0\0\0\x86\xA6\x10\x36\x07\0\0\0\x05\0\0\0"
                              "\1\0\0\0a\xCB\x48\xCD\xC9\xC9\x07\0PK\1\2";
    fuzz_seed(0, gzip, sizeof gzip - 1);
    fuzz_seed(0, zip, sizeof zip - 1);
    seed_tar();
    fuzz_seed(1, (const char[TAR_BLOCK]){0}, TAR_BLOCK); /* a listing of one empty file, and more */
}

void fuzz_one(const fuzz_input *input)
{
    LK_AUTO(lk_buf) listing = {0};
    const bool forged = input->mode % 2 == 1;
    if (forged) {
        lk_buf_add(&listing, input->bytes, input->length);
    } else {
        REQUIRE(lk_archive_load());
        lk_archive_list(&listing, input->bytes, input->length, (lk_archive_room){MEMBERS, BYTES});
    }
    size_t at = 0;
    size_t count = 0;
    size_t total = 0;
    for (lk_packed member; lk_packed_next(&member, &listing, &at); count++) {
        REQUIRE(member.bytes + member.length <= listing.data + listing.length);
        REQUIRE(strlen(member.name) < sizeof member.name);
        total += member.length;
    }
    REQUIRE(forged || (at == listing.length && count <= MEMBERS + 1 && total <= BYTES));
}

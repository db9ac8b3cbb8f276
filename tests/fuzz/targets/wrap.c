/* Wrappers of any kind: the walk keeps its limits, and never loses a share that is plain to see. */
#include <string.h>

#include "proto/text/encoding.h"
#include "proto/wrap/kind.h"
#include "proto/wrap/peel.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

enum {
    IN_POOL = 1
};

static lk_deal deal;

static const char *const wrappers[][2] = {
    {"Content-Type: multipart/mixed;\n boundary=b\n\n--b\nContent-Transfer-Encoding: "
     "quoted-printable\n\n=C3=BC=\n",
     "--b--\n"},
    {"0123456789 0123456789 0123456789 0123456789 0123456789 0123456789 012345678=\nx=3D", ""},
    {"<?xml?><style>a</style><!-- b --><p a='BEGIN 0123456789 0123456789 0123456789 0123456789'>"
     "<![CDATA[c]]>&#x41;&#150;&amp;lt;<td><w:noBreakHyphen/>",
     "</p>"},
    {"{\\rtf1{\\fonttbl a}{\\*\\b c}\\uc1\\u-3?\\'96\\_\\{\\tab\\emdash\\par \xC3\xBC", "}"},
    {"{\"a\":\"\\u0041\\x41\\n\\/\\q", "\"}"},
    {"\x1B]0;title\a\x1B[1;31m\x1B(Ba\bb^[[0m", ""},
    {"-----BEGIN LATINKEY SHARE-----\nv4.public.abcdefgh\n2\nPage 2\nabc\n-----END LATINKEY "
     "SHARE-----\n",
     ""},
    {"S01\nS02\n04800 Y6TND B2MJS D5B7C SKTKP 8SD8M EA9GP 53CJJ\nTH846\n", ""},
    {"", ""},
};

static const char *const others[] = {
    "PK\3\4 0123456789 0123456789 [Content_Types].xml", "%PDF-1.7", "1-0123456789abcdef\n",
    "one two six ten one two six ten one two six ten", "-----BEGIN PGP MESSAGE-----"};

void fuzz_start(void)
{
    deal = sample_deal("{'policy':'ann','single_entry':true}");
    for (size_t i = 0; i < LK_COUNT(wrappers); i++) {
        LK_AUTO(lk_buf) text = {0};
        LK_AUTO(lk_buf) encoded = {0};
        lk_buf_printf(&text, "%s%s%s", wrappers[i][0], lk_buf_text(&deal.shares[0].text),
                      wrappers[i][1]);
        lk_base64_add(&encoded, text.data, text.length, LK_BASE64);
        fuzz_seed_text(0, wrappers[i][0]);
        fuzz_seed(IN_POOL, text.data, text.length);
        fuzz_seed(IN_POOL, encoded.data, encoded.length);
    }
    for (size_t i = 0; i < LK_COUNT(others); i++) {
        fuzz_seed_text(0, others[i]);
    }
}

typedef struct {
    size_t roots;
    size_t unpacked;
} tally;

static lk_status count(void *context, const lk_layer *layer, lk_error *err)
{
    (void)err;
    tally *seen = context;
    REQUIRE(layer->depth <= LK_PEEL_DEPTH);
    seen->roots += layer->depth == 0;
    seen->unpacked += layer->depth == 0 ? 0 : layer->length;
    const lk_file_kind kind = lk_file_kind_of(layer->bytes, layer->length);
    REQUIRE((kind.family == LK_FILE_UNKNOWN) == (kind.name == NULL));
    return LK_OK;
}

void fuzz_one(const fuzz_input *input)
{
    tally seen = {0};
    REQUIRE(lk_peel(input->bytes, input->length, count, &seen, NULL, NULL) == LK_OK);
    REQUIRE(seen.roots == 1 && seen.unpacked <= LK_PEEL_LEAST + LK_PEEL_FACTOR * input->length);
    if ((input->mode & IN_POOL) == 0) {
        return;
    }
    lk_error err = {0};
    const lk_pool_options options = {.deal = deal.manifest.deal.text, .sealed = &deal.sealed};
    LK_AUTO_POOL lk_pool *pool = pool_of(&deal, "", &options);
    if (fuzz_accepted(lk_pool_add(pool, "input", input->bytes, input->length, &err), &err)) {
        const bool recovered = fuzz_accepted(recover_sample(pool, &err), &err);
        /* Only a text that starts as ASCII is sure to be read byte by byte. */
        const bool holds_share = strstr(input->text, lk_buf_text(&deal.shares[0].text)) != NULL;
        REQUIRE(recovered || !holds_share || strlen(input->text) < input->length ||
                input->bytes[0] >= 0x80 || strncmp(input->text, "age-", 4) == 0);
    }
}

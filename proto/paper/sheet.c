#include "proto/paper/sheet.h"

#include <sodium.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "core/base/memory.h"
#include "proto/paper/symbols.h"
#include "proto/text/encoding.h"
#include "proto/token/paseto.h"

enum {
    LINE_BYTES = LK_LINE_SYMBOLS * 5 / 8,
    HEADER_BYTES = 3, /* the version, and the number of lines */
    ZLIB_START = 0x78,
    MOST_GROWTH = 16 /* so that a short text cannot claim much memory */
};

static const char token_prefix[] = LK_TOKEN_HEADER;

/* zlib's window holds the share, so it goes through the allocator that wipes. */
static void *allocate(void *unused, uInt count, uInt size)
{
    (void)unused;
    return lk_alloc(count, size);
}

static void release(void *unused, void *memory)
{
    (void)unused;
    lk_free(memory);
}

static lk_status add_deflated(lk_buf *packed, const lk_buf *bytes, int strategy, lk_error *err)
{
    z_stream stream = {.zalloc = allocate, .zfree = release};
    if (deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, MAX_WBITS, MAX_MEM_LEVEL, strategy) !=
        Z_OK) {
        return LK_NO_MEMORY(err);
    }
    stream.next_in = bytes->data;
    stream.avail_in = (uInt)bytes->length;
    stream.avail_out = (uInt)deflateBound(&stream, bytes->length);
    stream.next_out = lk_buf_extend(packed, stream.avail_out);
    const bool done = stream.next_out != NULL && deflate(&stream, Z_FINISH) == Z_STREAM_END;
    if (done) {
        lk_buf_truncate(packed, packed->length - stream.avail_out);
    }
    deflateEnd(&stream);
    return done ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status pack_bytes(lk_sheet *sheet, lk_block_kind kind, const lk_buf *bytes, lk_error *err)
{
    static const uint8_t zeros[LINE_BYTES];
    LK_AUTO(lk_buf) packed = {0};
    lk_buf_add(&packed, zeros, HEADER_BYTES);
    LK_TRY(add_deflated(&packed, bytes, Z_DEFAULT_STRATEGY, err));
    if (bytes->length > packed.length * MOST_GROWTH) {
        /* Huffman codes alone take at least a bit for each byte. */
        lk_buf_truncate(&packed, HEADER_BYTES);
        LK_TRY(add_deflated(&packed, bytes, Z_HUFFMAN_ONLY, err));
    }
    const size_t lines = (packed.length + LINE_BYTES - 1) / LINE_BYTES;
    lk_buf_add(&packed, zeros, lines * LINE_BYTES - packed.length);
    LK_TRY(lk_buf_check(&packed, err));
    if (lines > LK_MAX_LINES) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the %s block would take %zu lines, and paper holds at most %d. Keep "
                       "this share as a file.",
                       lk_block_label(kind), lines, LK_MAX_LINES);
    }
    packed.data[0] = LK_PAPER_VERSION;
    packed.data[1] = (uint8_t)lines;
    packed.data[2] = (uint8_t)(lines >> 8U);
    sheet->lines[kind] = lines;
    lk_symbols_encode(&sheet->symbols, packed.data, packed.length);
    return lk_buf_check(&sheet->symbols, err);
}

static lk_status pack_token(lk_sheet *sheet, lk_block_kind kind, const lk_buf *token, lk_error *err)
{
    const size_t skipped = strlen(token_prefix);
    if (strncmp(lk_buf_text(token), token_prefix, skipped) != 0) {
        return LK_FAIL(err, LK_E_INTERNAL, "only a verified share can be printed");
    }
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_base64_decode(&bytes, lk_buf_text(token) + skipped, token->length - skipped,
                            LK_BASE64_URL, err));
    return pack_bytes(sheet, kind, &bytes, err);
}

lk_status lk_sheet_pack(lk_sheet *sheet, const lk_buf *share, const lk_buf *manifest,
                        const lk_buf *sealed, lk_error *err)
{
    LK_TRY(pack_token(sheet, LK_BLOCK_SHARE, share, err));
    LK_TRY(pack_token(sheet, LK_BLOCK_MANIFEST, manifest, err));
    return sealed == NULL ? LK_OK : pack_bytes(sheet, LK_BLOCK_SEALED, sealed, err);
}

lk_status lk_sheet_block_lines(size_t *lines, const char *first, lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    const bool spelled = lk_symbols_decode(&bytes, first, LK_LINE_SYMBOLS);
    LK_TRY(lk_buf_check(&bytes, err));
    if (spelled && bytes.data[0] > LK_PAPER_VERSION) {
        return LK_FAIL(err, LK_E_VERSION, LK_LATER_PAPER);
    }
    *lines = bytes.data[1] | (size_t)bytes.data[2] << 8U;
    if (!spelled || bytes.data[0] == 0 || *lines == 0 || *lines > LK_MAX_LINES) {
        return LK_FAIL(err, LK_E_SHARE, "its first line is not the start of a block");
    }
    return LK_OK;
}

size_t lk_sheet_block_seems(const char *line)
{
    uint8_t bytes[LK_RUN_BYTES];
    const bool starts = lk_symbols_decode_run(bytes, line) && bytes[0] == LK_PAPER_VERSION &&
                        bytes[HEADER_BYTES] == ZLIB_START;
    return starts ? bytes[1] | (size_t)bytes[2] << 8U : 0;
}

/* LK_E_SHARE unless the stream is whole, fits in `limit`, and has only padding after it. */
static lk_status add_inflated(lk_buf *bytes, const lk_buf *packed, size_t limit)
{
    z_stream stream = {.zalloc = allocate, .zfree = release};
    if (inflateInit(&stream) != Z_OK) {
        return LK_E_MEMORY;
    }
    stream.next_in = packed->data + HEADER_BYTES;
    stream.avail_in = (uInt)(packed->length - HEADER_BYTES);
    stream.avail_out = (uInt)limit;
    stream.next_out = lk_buf_extend(bytes, limit);
    const int result = bytes->failed ? Z_MEM_ERROR : inflate(&stream, Z_FINISH);
    const bool whole = result == Z_STREAM_END && stream.avail_in < LINE_BYTES &&
                       sodium_is_zero(stream.next_in, stream.avail_in);
    if (whole) {
        lk_buf_truncate(bytes, limit - stream.avail_out);
    }
    inflateEnd(&stream);
    return whole ? LK_OK : result == Z_MEM_ERROR ? LK_E_MEMORY : LK_E_SHARE;
}

lk_status lk_paper_block_unpack(lk_paper_block *block, lk_block_kind kind, const char *symbols,
                                size_t lines, size_t *budget, lk_error *err)
{
    LK_AUTO(lk_buf) packed = {0};
    LK_AUTO(lk_buf) bytes = {0};
    const size_t most = lines * LINE_BYTES * MOST_GROWTH;
    const bool spelled = lk_symbols_decode(&packed, symbols, lines * LK_LINE_SYMBOLS);
    LK_TRY(lk_buf_check(&packed, err));
    const lk_status inflated =
        spelled && most <= *budget ? add_inflated(&bytes, &packed, most) : LK_E_SHARE;
    block->present = true;
    if (inflated != LK_OK) {
        lk_error_set(&block->fault, LK_E_SHARE, "%s",
                     most > *budget ? "with it, the paper given unpacks to more than 16 MiB"
                                    : "its lines do not belong together; are they of two sheets?");
        return inflated == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
    }
    *budget -= bytes.length;
    lk_buf_add_text(&block->text, kind == LK_BLOCK_SEALED ? "" : token_prefix);
    lk_base64_add(&block->text, bytes.data, bytes.length,
                  kind == LK_BLOCK_SEALED ? LK_BASE64 : LK_BASE64_URL);
    return lk_buf_check(&block->text, err);
}

void lk_paper_blocks_free(lk_paper_block blocks[LK_SHEET_BLOCKS])
{
    for (size_t kind = 0; kind < LK_SHEET_BLOCKS; kind++) {
        lk_buf_free(&blocks[kind].text);
    }
}

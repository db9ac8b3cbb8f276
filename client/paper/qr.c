#include "client/paper/qr.h"

#include <errno.h>
#include <qrencode.h>
#include <sodium.h>

#include "host/library.h"

enum {
    MODULE_MICROMETRES = 590 /* 3.5 dots at 150 dpi, and three codes of version 20 in a row */
};

static struct {
    __typeof__(QRinput_new2) *input_new2;
    __typeof__(QRinput_append) *input_append;
    __typeof__(QRinput_free) *input_free;
    __typeof__(QRcode_encodeInput) *code_encodeInput;
    __typeof__(QRcode_free) *code_free;
} qr;

/* Linking it would slow the start of every `combine`. */
static lk_status load_library(lk_error *err)
{
    void *library = dlopen("libqrencode.so.4", RTLD_LAZY | RTLD_LOCAL);
#define FIND(name) lk_library_find(library, "QR" #name, &qr.name)
    const bool found = library != NULL && FIND(input_new2) && FIND(input_append) &&
                       FIND(input_free) && FIND(code_encodeInput) && FIND(code_free);
#undef FIND
    return found ? LK_OK
                 : LK_FAIL(err, LK_E_IO,
                           "printing needs libqrencode.so.4; install the package libqrencode4");
}

/* One path for all the runs of dark modules, so that no seams show between them. */
static void add_runs(lk_buf *out, const uint8_t *modules, size_t width)
{
    for (size_t row = 0; row < width; row++, modules += width) {
        for (size_t column = 0; column < width; column++) {
            const size_t start = column;
            while (column < width && (modules[column] & 1U) != 0) {
                column++;
            }
            if (column > start) {
                lk_buf_printf(out, "M%zu %zuh%zuv1H%zuz", start, row, column - start, start);
            }
        }
    }
}

static QRcode *encode(const lk_buf *text)
{
    QRinput *input = qr.input_new2(0, QR_ECLEVEL_M);
    if (input == NULL) {
        return NULL;
    }
    QRcode *code = qr.input_append(input, QR_MODE_AN, (int)text->length, text->data) == 0
                       ? qr.code_encodeInput(input)
                       : NULL;
    qr.input_free(input);
    return code;
}

lk_status lk_qr_svg(lk_buf *out, const lk_buf *text, lk_error *err)
{
    LK_TRY(load_library(err));
    errno = 0;
    QRcode *code = text->failed ? NULL : encode(text);
    if (code == NULL) {
        return text->failed || errno == ENOMEM
                   ? LK_NO_MEMORY(err)
                   : LK_FAIL(err, LK_E_INTERNAL, "libqrencode refused a piece of the share");
    }
    const size_t width = (size_t)code->width;
    const size_t side = width * MODULE_MICROMETRES;
    lk_buf_printf(out,
                  "<svg role=\"img\" aria-label=\"QR code\" width=\"%zu.%03zumm\" "
                  "viewBox=\"0 0 %zu %zu\"><path d=\"",
                  side / 1000, side % 1000, width, width);
    add_runs(out, code->data, width);
    lk_buf_add_text(out, "\"/></svg>");
    sodium_memzero(code->data, width * width);
    qr.code_free(code);
    return lk_buf_check(out, err);
}

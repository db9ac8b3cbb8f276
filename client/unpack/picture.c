#include "client/unpack/picture.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <jpeglib.h>
#include <png.h>
#include <zbar.h>

#include "host/library.h"

enum {
    MOST_PIXELS = 64 * 1000 * 1000,
    ENOUGH_PIXELS = 20 * 1000 * 1000, /* a larger photograph is decoded at half its size */
    LEAST_PIXELS = 250 * 1000
};

/* clang-format off */
#define ZBAR(X) \
    X(zbar_image_scanner_create) X(zbar_image_scanner_set_config) X(zbar_image_scanner_destroy) \
    X(zbar_image_create) X(zbar_image_set_format) X(zbar_image_set_size) X(zbar_image_set_data) \
    X(zbar_scan_image) X(zbar_image_first_symbol) X(zbar_symbol_next) X(zbar_symbol_get_data) \
    X(zbar_image_destroy)
#define JPEG(X) \
    X(jpeg_std_error) X(jpeg_CreateDecompress) X(jpeg_mem_src) X(jpeg_read_header) \
    X(jpeg_start_decompress) X(jpeg_read_scanlines) X(jpeg_destroy_decompress)
#define PNG(X) \
    X(png_image_begin_read_from_memory) X(png_image_finish_read)
/* clang-format on */

static struct {
#define MEMBER(name) __typeof__(name) *(name);
    ZBAR(MEMBER) JPEG(MEMBER) PNG(MEMBER)
#undef MEMBER
} call;

#if JPEG_LIB_VERSION == 62
#define JPEG_LIBRARY "libjpeg.so.62"
#define JPEG_PACKAGE "libjpeg62-turbo"
#else
#define JPEG_LIBRARY "libjpeg.so.8"
#define JPEG_PACKAGE "libjpeg8"
#endif

static bool is_jpeg(const lk_buf *file)
{
    return strncmp(lk_buf_text(file), "\xFF\xD8", 2) == 0;
}

static bool is_png(const lk_buf *file)
{
    return strncmp(lk_buf_text(file), "\x89PNG", 4) == 0;
}

bool lk_picture_is_known(const lk_buf *file)
{
    return is_jpeg(file) || is_png(file) || strncmp(lk_buf_text(file), "P5\n", 3) == 0;
}

const char *lk_picture_load(const lk_buf *file)
{
    void *library = NULL;
#define FIND(name) &&lk_library_find(library, #name, &call.name)
#define LOAD(name, LIST) ((library = dlopen(name, RTLD_LAZY | RTLD_LOCAL)) != NULL LIST(FIND))
    if (!LOAD("libzbar.so.0", ZBAR)) {
        return "libzbar0";
    }
    if (is_jpeg(file) && !LOAD(JPEG_LIBRARY, JPEG)) {
        return JPEG_PACKAGE;
    }
    return is_png(file) && !LOAD("libpng16.so.16", PNG) ? "libpng16-16" : NULL;
#undef LOAD
#undef FIND
}

/* A byte for each pixel. Secret. */
typedef struct {
    unsigned width;
    unsigned height;
    lk_buf pixels;
} grey;

static void grey_free(grey *picture)
{
    lk_buf_free(&picture->pixels);
}

static bool make_room(grey *picture, unsigned long width, unsigned long height)
{
    picture->width = (unsigned)width;
    picture->height = (unsigned)height;
    return width > 0 && height > 0 && height <= MOST_PIXELS / width &&
           lk_buf_extend(&picture->pixels, width * height) != NULL;
}

static void give_up(j_common_ptr decoder)
{
    (void)decoder;
    _exit(EXIT_FAILURE);
}

static bool decode_jpeg(grey *picture, const lk_buf *file)
{
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct jpeg = {.err = call.jpeg_std_error(&errors)};
    errors.error_exit = give_up;
    call.jpeg_CreateDecompress(&jpeg, JPEG_LIB_VERSION, sizeof jpeg);
    call.jpeg_mem_src(&jpeg, file->data, file->length);
    call.jpeg_read_header(&jpeg, TRUE);
    const uint64_t pixels = (uint64_t)jpeg.image_width * jpeg.image_height;
    jpeg.out_color_space = JCS_GRAYSCALE;
    jpeg.scale_num = 1;
    jpeg.scale_denom = pixels > ENOUGH_PIXELS ? 2 : 1;
    bool good = pixels / 4 <= MOST_PIXELS && call.jpeg_start_decompress(&jpeg) &&
                make_room(picture, jpeg.output_width, jpeg.output_height);
    while (good && jpeg.output_scanline < jpeg.output_height) {
        JSAMPROW row = picture->pixels.data + (size_t)jpeg.output_scanline * picture->width;
        good = call.jpeg_read_scanlines(&jpeg, &row, 1) == 1;
    }
    call.jpeg_destroy_decompress(&jpeg);
    return good;
}

static bool decode_png(grey *picture, const lk_buf *file)
{
    static const png_color white = {255, 255, 255};
    png_image png = {.version = PNG_IMAGE_VERSION};
    if (!call.png_image_begin_read_from_memory(&png, file->data, file->length) ||
        !make_room(picture, png.width, png.height)) {
        return false;
    }
    png.format = PNG_FORMAT_GRAY;
    return call.png_image_finish_read(&png, &white, picture->pixels.data, 0, NULL) != 0;
}

/* The pixels end the file. */
static bool decode_pgm(grey *picture, const lk_buf *file)
{
    char *rest = NULL;
    const unsigned long width = strtoul(lk_buf_text(file) + strlen("P5"), &rest, 10);
    if (!make_room(picture, width, strtoul(rest, NULL, 10)) ||
        picture->pixels.length > file->length) {
        return false;
    }
    const size_t count = picture->pixels.length;
    memcpy(picture->pixels.data, file->data + file->length - count, count);
    return true;
}

static void halve(grey *picture)
{
    const size_t stride = picture->width;
    uint8_t *out = picture->pixels.data;
    picture->width /= 2;
    picture->height /= 2;
    for (size_t y = 0; y < picture->height; y++) {
        const uint8_t *in = picture->pixels.data + 2 * y * stride;
        for (size_t x = 0; x < picture->width; x++, in += 2) {
            *out++ = (uint8_t)((in[0] + in[1] + in[stride] + in[stride + 1]) / 4);
        }
    }
}

static bool add_new_codes(lk_buf *codes, const grey *picture, zbar_image_scanner_t *scanner)
{
    zbar_image_t *image = call.zbar_image_create();
    if (image == NULL) {
        return false;
    }
    call.zbar_image_set_format(image, zbar_fourcc('Y', '8', '0', '0'));
    call.zbar_image_set_size(image, picture->width, picture->height);
    call.zbar_image_set_data(image, picture->pixels.data,
                             (unsigned long)picture->width * picture->height, NULL);
    const bool good = call.zbar_scan_image(scanner, image) >= 0;
    for (const zbar_symbol_t *code = call.zbar_image_first_symbol(image); code != NULL;
         code = call.zbar_symbol_next(code)) {
        const char *text = call.zbar_symbol_get_data(code);
        if (strstr(lk_buf_text(codes), text) == NULL) {
            lk_buf_printf(codes, "%s\n", text);
        }
    }
    call.zbar_image_destroy(image);
    return good;
}

bool lk_picture_scan(lk_buf *codes, const lk_buf *file)
{
    LK_AUTO(grey) picture = {0};
    const bool decoded = (is_jpeg(file)  ? decode_jpeg
                          : is_png(file) ? decode_png
                                         : decode_pgm)(&picture, file);
    zbar_image_scanner_t *scanner = decoded ? call.zbar_image_scanner_create() : NULL;
    if (scanner == NULL) {
        return false;
    }
    call.zbar_image_scanner_set_config(scanner, ZBAR_NONE, ZBAR_CFG_ENABLE, 0);
    call.zbar_image_scanner_set_config(scanner, ZBAR_QRCODE, ZBAR_CFG_ENABLE, 1);
    bool good = add_new_codes(codes, &picture, scanner);
    /* A camera's grain hides codes that show at a smaller size. */
    while (good && (size_t)(picture.width / 2) * (picture.height / 2) >= LEAST_PIXELS) {
        halve(&picture);
        good = add_new_codes(codes, &picture, scanner);
    }
    call.zbar_image_scanner_destroy(scanner);
    return good;
}

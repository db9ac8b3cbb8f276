#include "client/page/formats.h"

#include <string.h>

#define PICTURE                                                                                    \
    "this picture is damaged, or of a kind that this browser cannot open. Save it as JPEG or "     \
    "PNG, "                                                                                        \
    "and add that"
#define HEIC                                                                                       \
    "this is a HEIC photograph, which this browser cannot open. Save it as JPEG, or take a "       \
    "screenshot of it, and add that"
#define TIFF                                                                                       \
    "this is a TIFF picture, which this browser cannot open. Save it as JPEG or PNG, and add that"
#define ARCHIVE(kind) "this is " kind " archive. Unpack it, and add the files that are inside"

static const lk_format formats[] = {
    {0, "\xFF\xD8\xFF", true, PICTURE},
    {0, "\x89PNG", true, PICTURE},
    {0, "GIF87a", true, PICTURE},
    {0, "GIF89a", true, PICTURE},
    {8, "WEBPVP8", true, PICTURE},
    {4, "ftypavif", true, PICTURE},
    {4, "ftyphei", true, HEIC},
    {4, "ftypmif1", true, HEIC},
    {0, "II*", true, TIFF},
    {0, "%PDF-", false,
     "this is a PDF. Open it, then copy all of its text and paste that here. If it is a scan, "
     "take a large screenshot of each QR code and add those"},
    {0, "PK\3\4", false,
     "this is a ZIP archive or an office document. Unpack an archive and add the files that are "
     "inside. Open a document, then copy all of its text and paste that here"},
    {0, "\xD0\xCF\x11\xE0", false,
     "this is an office document or an Outlook message. Open it, then copy all of its text and "
     "paste that here, or save its attachments and add those"},
    {0, "\x1F\x8B", false, ARCHIVE("a gzip")},
    {0, "7z\xBC\xAF", false, ARCHIVE("a 7-Zip")},
    {0, "Rar!\x1A", false, ARCHIVE("a RAR")},
    {0, "\xFD\x37zXZ", false, ARCHIVE("an xz")},
    {0, "\x28\xB5\x2F\xFD", false, ARCHIVE("a zstd")},
    {4, "1AY&SY", false, ARCHIVE("a bzip2")},
    {257, "ustar", false, ARCHIVE("a tar")},
};

static bool has(const lk_buf *bytes, size_t offset, const char *mark, size_t length)
{
    return bytes->length >= offset + length && memcmp(bytes->data + offset, mark, length) == 0;
}

const lk_format *lk_format_of(const lk_buf *bytes)
{
    /* These marks need their zero bytes, or a text could start with them. */
    static const lk_format tiff = {.picture = true, .advice = TIFF};
    static const lk_format bitmap = {.picture = true, .advice = PICTURE};
    if (has(bytes, 0, "MM\0*", 4)) {
        return &tiff;
    }
    if (has(bytes, 0, "BM", 2) && has(bytes, 6, "\0\0\0\0", 4)) {
        return &bitmap;
    }
    for (size_t i = 0; i < LK_COUNT(formats); i++) {
        if (has(bytes, formats[i].offset, formats[i].mark, strlen(formats[i].mark))) {
            return &formats[i];
        }
    }
    return NULL;
}

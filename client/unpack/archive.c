#include "client/unpack/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>

#include "host/library.h"

enum {
    PIECE = 64 * 1024
};

/* clang-format off */
#define FUNCTIONS(X) \
    X(read_new) X(read_free) X(read_open_memory) X(read_next_header) X(read_data) \
    X(error_string) X(format) X(filter_count) X(entry_pathname) X(entry_filetype) X(entry_size) \
    X(entry_is_encrypted)
/* clang-format on */

/* By name, so that no format that reads other files, as mtree does, is ever on. */
static const char *const abilities[] = {
    "filter_gzip", "filter_bzip2", "filter_xz",  "filter_zstd", "format_zip",
    "format_tar",  "format_7zip",  "format_rar", "format_rar5", "format_raw",
};

static struct {
    void *library;
#define MEMBER(name) __typeof__(archive_##name) *(name);
    FUNCTIONS(MEMBER)
#undef MEMBER
} la;

bool lk_archive_load(void)
{
    if (la.library != NULL) {
        return true;
    }
    void *library = dlopen("libarchive.so.13", RTLD_LAZY | RTLD_LOCAL);
#define FIND(name) &&lk_library_find(library, "archive_" #name, &la.name)
    la.library = library != NULL FUNCTIONS(FIND) ? library : NULL;
#undef FIND
    return la.library != NULL;
}

static void enable(struct archive *archive)
{
    for (size_t i = 0; i < LK_COUNT(abilities); i++) {
        char name[64];
        int (*support)(struct archive *) = NULL;
        snprintf(name, sizeof name, "archive_read_support_%s", abilities[i]);
        if (lk_library_find(la.library, name, &support)) {
            support(archive);
        }
    }
}

typedef struct {
    uint32_t kind;
    uint32_t length;
    char name[sizeof((lk_packed){0}).name];
} record;

static void add_record(lk_buf *listing, lk_packed_kind kind, const char *name, const lk_buf *bytes)
{
    record head = {.kind = kind, .length = kind == LK_PACKED_FILE ? (uint32_t)bytes->length : 0};
    snprintf(head.name, sizeof head.name, "%s", name);
    lk_buf_add(listing, &head, sizeof head);
    lk_buf_add(listing, lk_buf_text(bytes), head.length);
}

bool lk_packed_next(lk_packed *member, const lk_buf *listing, size_t *at)
{
    record head;
    if (listing->length - *at < sizeof head) {
        return false;
    }
    memcpy(&head, listing->data + *at, sizeof head);
    const size_t start = *at + sizeof head;
    if (head.length > listing->length - start || head.kind > LK_PACKED_TOO_LARGE) {
        return false;
    }
    *member = (lk_packed){(lk_packed_kind)head.kind, "", listing->data + start, head.length};
    memcpy(member->name, head.name, sizeof head.name - 1);
    *at = start + head.length;
    return true;
}

static lk_packed_kind failure_of(struct archive *archive)
{
    const char *words = la.error_string(archive);
    return words != NULL && strcasestr(words, "encrypt") != NULL ? LK_PACKED_ENCRYPTED
                                                                 : LK_PACKED_DAMAGED;
}

static lk_packed_kind read_member(lk_buf *out, struct archive *archive, struct archive_entry *entry,
                                  size_t room)
{
    if (la.format(archive) == ARCHIVE_FORMAT_RAW && la.filter_count(archive) < 2) {
        return LK_PACKED_DAMAGED; /* nothing was taken off */
    }
    if (la.entry_filetype(entry) != AE_IFREG) {
        return LK_PACKED_OTHER;
    }
    if (la.entry_is_encrypted(entry)) {
        return LK_PACKED_ENCRYPTED;
    }
    if (la.entry_size(entry) > (la_int64_t)room) {
        return LK_PACKED_TOO_LARGE;
    }
    while (out->length <= room) {
        uint8_t *piece = lk_buf_extend(out, PIECE);
        if (piece == NULL) {
            break;
        }
        const la_ssize_t got = la.read_data(archive, piece, PIECE);
        lk_buf_truncate(out, out->length - PIECE + (got < 0 ? 0 : (size_t)got));
        if (got <= 0) {
            return got == 0 ? LK_PACKED_FILE : failure_of(archive);
        }
    }
    return LK_PACKED_TOO_LARGE;
}

/* Whether another member may follow. */
static bool list_next(lk_buf *listing, struct archive *archive, lk_archive_room *room)
{
    LK_AUTO(lk_buf) bytes = {0};
    struct archive_entry *entry = NULL;
    const int status = la.read_next_header(archive, &entry);
    if (status == ARCHIVE_EOF) {
        return false;
    }
    /* A warning is about a name in another encoding. */
    const bool found = status == ARCHIVE_OK || status == ARCHIVE_WARN;
    if (!found || room->members == 0) {
        add_record(listing, found ? LK_PACKED_TOO_MANY : failure_of(archive), "", &bytes);
        return false;
    }
    const lk_packed_kind kind = read_member(&bytes, archive, entry, room->bytes);
    const char *name = la.format(archive) == ARCHIVE_FORMAT_RAW ? "" : la.entry_pathname(entry);
    add_record(listing, kind, name != NULL ? name : "(a file)", &bytes);
    room->members--;
    room->bytes -= bytes.length < room->bytes ? bytes.length : room->bytes;
    return kind != LK_PACKED_TOO_LARGE;
}

void lk_archive_list(lk_buf *listing, const void *bytes, size_t length, lk_archive_room room)
{
    struct archive *archive = la.read_new();
    if (archive == NULL) {
        listing->failed = true;
        return;
    }
    enable(archive);
    if (la.read_open_memory(archive, bytes, length) == ARCHIVE_OK) {
        while (list_next(listing, archive, &room)) {
        }
    } else {
        add_record(listing, failure_of(archive), "", &(lk_buf){0});
    }
    la.read_free(archive);
}

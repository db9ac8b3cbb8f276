#include "client/unpack/unpack.h"

#include <stdio.h>
#include <string.h>

#include "client/unpack/confined.h"
#include "client/unpack/picture.h"
#include "proto/wrap/kind.h"
#include "proto/wrap/peel.h"

/* What one file and all that is in it share. */
typedef struct {
    lk_unpacking *how;
    lk_archive_room room;
    time_t deadline;
    bool stopped; /* by a limit */
} walk;

typedef struct {
    walk *whole;
    const char *name;
    const lk_buf *bytes;
    unsigned depth;
    lk_file_kind kind;
} item;

static lk_status open_item(item *file, lk_error *err);

static void refuse(const item *file, const char *format, ...) LK_PRINTF(2, 3);
static void refuse(const item *file, const char *format, ...)
{
    char why[512];
    const int used = snprintf(why, sizeof why, "this is %s", file->kind.name);
    va_list values;
    va_start(values, format);
    vsnprintf(why + used, sizeof why - (size_t)used, format, values);
    va_end(values);
    file->whole->how->refuse(file->whole->how, file->name, why);
}

static void refuse_encrypted(const item *file)
{
    refuse(file, " that is encrypted; open it with its password, and add what is inside");
}

static void stop(const item *file, int limit, const char *unit)
{
    refuse(file, " past the limit of %d %s; take the share out of it, and add that", limit, unit);
    file->whole->stopped = true;
}

/* Puts a failure of confined.h into words. */
static lk_status explain(const item *file, lk_status status, const char *package, lk_error *err)
{
    if (status == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    if (status == LK_E_NOT_FOUND) {
        refuse(file, "; install the package %s, or %s", package, file->kind.next);
    } else if (status == LK_E_DECRYPT) {
        refuse_encrypted(file);
    } else if (status == LK_E_LIMIT) {
        stop(file, LK_UNPACK_SECONDS, "seconds");
    } else if (status != LK_OK) {
        refuse(file, " that cannot be read (cut off, too large or of a rare sort); %s",
               file->kind.next);
    }
    return LK_OK;
}

static lk_status visit(const item *file, const char *name, const lk_buf *bytes, lk_error *err)
{
    LK_TRY(lk_buf_check(bytes, err));
    return file->whole->how->visit(file->whole->how, name, bytes, err);
}

/* What will not open may still have a share's text among its bytes, as a tar archive has. */
static lk_status visit_as_it_is(const item *file, lk_error *err)
{
    const bool marked = memmem(file->bytes->data, file->bytes->length, "BEGIN", 5) != NULL;
    return marked || file->kind.family == LK_FILE_ARCHIVE
               ? visit(file, file->name, file->bytes, err)
               : LK_OK;
}

/* Appends the codes, or refuses the file and clears `*good`. */
static lk_status scan(lk_buf *codes, bool *good, const item *file, const lk_buf *picture,
                      lk_error *err)
{
    const lk_confined job = {.input = picture, .deadline = file->whole->deadline};
    const char *missing = lk_picture_load(picture);
    const lk_status status = missing != NULL ? LK_E_NOT_FOUND : lk_confined_scan(codes, &job);
    *good = status == LK_OK;
    return explain(file, status, missing, err);
}

static lk_status open_picture(const item *file, lk_error *err)
{
    LK_AUTO(lk_buf) codes = {0};
    bool good = false;
    if (lk_picture_is_known(file->bytes)) {
        LK_TRY(scan(&codes, &good, file, file->bytes, err));
    } else {
        refuse(file, "; save it as JPEG, PNG or PDF, and add that");
    }
    if (good && codes.length == 0) {
        refuse(file, " in which no QR code can be read; if it shows a sheet, take a sharper one "
                     "from straight above, or type the sheet's lines");
    }
    LK_TRY(visit(file, file->name, &codes, err));
    return visit_as_it_is(file, err);
}

static lk_status scan_pages(lk_buf *codes, const item *file, size_t pages, lk_error *err)
{
    const lk_confined job = {.input = file->bytes, .deadline = file->whole->deadline};
    bool good = true;
    for (size_t page = 1; good && page <= pages && page <= LK_UNPACK_PAGES; page++) {
        LK_AUTO(lk_buf) picture = {0};
        char command[128];
        snprintf(command, sizeof command, "pdftoppm -gray -scale-to 3500 -f %zu -l %zu -", page,
                 page);
        const lk_status drawn = lk_confined_run(&picture, &job, command);
        if (drawn != LK_OK || !lk_picture_is_known(&picture)) {
            return explain(file, drawn != LK_OK ? drawn : LK_E_INPUT, "poppler-utils", err);
        }
        LK_TRY(scan(codes, &good, file, &picture, err));
    }
    if (good && pages > LK_UNPACK_PAGES) {
        refuse(file,
               " of which only %d pages were searched for QR codes; save the share's pages "
               "by themselves",
               LK_UNPACK_PAGES);
    }
    return LK_OK;
}

static lk_status open_pdf(const item *file, lk_error *err)
{
    const lk_confined job = {.input = file->bytes, .deadline = file->whole->deadline};
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_buf) codes = {0};
    LK_AUTO(lk_buf) name = {0};
    const lk_status status = lk_confined_run(&text, &job, "pdftotext -raw -enc UTF-8 - -");
    if (status != LK_OK) {
        LK_TRY(explain(file, status, "poppler-utils", err));
        return visit_as_it_is(file, err);
    }
    size_t pages = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.data[i] == '\f') {
            text.data[i] = '\n';
            pages++;
        }
    }
    LK_TRY(visit(file, file->name, &text, err));
    LK_TRY(scan_pages(&codes, file, pages, err));
    lk_buf_printf(&name, "%s" LK_UNPACK_CODES, file->name);
    LK_TRY(lk_buf_check(&name, err));
    return visit(file, lk_buf_text(&name), &codes, err);
}

/* A member's name is only ever shown. */
static lk_status open_inner(const item *outer, const char *own_name, const void *bytes,
                            size_t length, lk_error *err)
{
    LK_AUTO(lk_buf) name = {0};
    LK_AUTO(lk_buf) copy = {0};
    lk_buf_printf(&name, "%s%s%s", outer->name, own_name[0] != '\0' ? "/" : "", own_name);
    lk_buf_add(&copy, bytes, length);
    LK_TRY(lk_buf_check(&name, err));
    LK_TRY(lk_buf_check(&copy, err));
    item inner = {outer->whole, lk_buf_text(&name), &copy, .depth = outer->depth + 1};
    return open_item(&inner, err);
}

static bool is_locked_document(const lk_packed *member)
{
    return strcmp(member->name, "META-INF/manifest.xml") == 0 &&
           memmem(member->bytes, member->length, "encryption-data", 15) != NULL;
}

static lk_status open_member(const item *file, const lk_packed *member, lk_error *err)
{
    if (member->kind == LK_PACKED_ENCRYPTED || is_locked_document(member)) {
        refuse_encrypted(file);
    } else if (member->kind == LK_PACKED_DAMAGED) {
        return explain(file, LK_E_INPUT, "libarchive13", err);
    } else if (member->kind == LK_PACKED_TOO_MANY) {
        stop(file, LK_UNPACK_MEMBERS, "members");
    } else if (member->kind == LK_PACKED_TOO_LARGE) {
        stop(file, LK_UNPACK_MIB, "MiB unpacked");
    } else if (member->length > 0 &&
               (file->kind.family != LK_FILE_OFFICE || strstr(member->name, "humbnail") == NULL)) {
        return open_inner(file, member->name, member->bytes, member->length, err);
    }
    return LK_OK;
}

static lk_status open_archive(const item *file, lk_error *err)
{
    walk *whole = file->whole;
    const lk_confined job = {file->bytes, whole->deadline, .room = whole->room};
    LK_AUTO(lk_buf) listing = {0};
    const lk_status status = lk_confined_list(&listing, &job);
    LK_TRY(explain(file, status, "libarchive13", err));
    bool complete = status == LK_OK;
    lk_packed member;
    for (size_t at = 0; lk_packed_next(&member, &listing, &at);) {
        whole->room.members -= whole->room.members > 0;
        whole->room.bytes -= member.length < whole->room.bytes ? member.length : whole->room.bytes;
        complete &= member.kind <= LK_PACKED_ENCRYPTED;
    }
    for (size_t at = 0; !whole->stopped && lk_packed_next(&member, &listing, &at);) {
        LK_TRY(lk_confined_now() < whole->deadline ? open_member(file, &member, err)
                                                   : explain(file, LK_E_LIMIT, NULL, err));
    }
    const bool quick = (whole->how->scope & LK_UNPACK_QUICK) != 0;
    const bool cut_short = !complete || (whole->stopped && file->depth == 0);
    return quick && cut_short ? visit_as_it_is(file, err) : LK_OK;
}

static bool can_open(lk_file_family family)
{
    return family == LK_FILE_PICTURE || family == LK_FILE_PDF || family == LK_FILE_ARCHIVE ||
           family == LK_FILE_OFFICE;
}

static lk_status open_attachment(void *context, const lk_layer *part, lk_error *err)
{
    const item *mail = context;
    return !mail->whole->stopped && can_open(lk_binary_kind_of(part->bytes, part->length).family)
               ? open_inner(mail, "attachment", part->bytes, part->length, err)
               : LK_OK;
}

static lk_status open_item(item *file, lk_error *err)
{
    lk_unpacking *how = file->whole->how;
    file->kind = lk_binary_kind_of(file->bytes->data, file->bytes->length);
    const lk_file_family family = file->kind.family;
    if (!can_open(family)) {
        /* Whoever is visited peels the same text, and tells of its faults. */
        LK_TRY(lk_peel(lk_buf_text(file->bytes), file->bytes->length, open_attachment, file, NULL,
                       err));
        return (how->scope & LK_UNPACK_QUICK) != 0 ? visit(file, file->name, file->bytes, err)
                                                   : LK_OK;
    }
    how->opened = true;
    if (file->depth >= LK_UNPACK_DEPTH) {
        stop(file, LK_UNPACK_DEPTH, "layers");
        return LK_OK;
    }
    if (family == LK_FILE_ARCHIVE || family == LK_FILE_OFFICE) {
        return open_archive(file, err);
    }
    if ((how->scope & LK_UNPACK_SLOW) == 0) {
        how->left_slow = true;
        return visit_as_it_is(file, err);
    }
    return family == LK_FILE_PDF ? open_pdf(file, err) : open_picture(file, err);
}

lk_status lk_unpack(lk_unpacking *how, const char *name, const lk_buf *bytes, lk_error *err)
{
    walk whole = {how,
                  {LK_UNPACK_MEMBERS, (size_t)LK_UNPACK_MIB << 20},
                  .deadline = lk_confined_now() + LK_UNPACK_SECONDS};
    item file = {&whole, name, bytes, .depth = 0};
    return open_item(&file, err);
}

#include "client/bigfile/age_file.h"

#include <fcntl.h>
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/bigfile/meter.h"
#include "client/cli/input.h"
#include "core/base/memory.h"
#include "proto/age/age.h"
#include "proto/text/armor.h"

enum {
    COPY_BLOCK = 1024 * 1024
};

static lk_payload_opener *open_payload = lk_payload_open;

void lk_age_file_use(lk_payload_opener *faster)
{
    open_payload = faster;
}

bool lk_age_file_is(const char *path)
{
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        return false;
    }
    char start[sizeof LK_AGE_VERSION_LINE];
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    const ssize_t got = read(fd, start, sizeof start);
    close(fd);
    return got > 0 && lk_age_is_binary(start, (size_t)got);
}

/* An age file whose header has been read. Secret. Start from `{.source.fd = -1}`. */
typedef struct {
    lk_source source;
    uint8_t *head;
    lk_age_payload_key key;
    unsigned kinds; /* of its stanzas, if none opened */
} reader;

static void reader_free(reader *file)
{
    if (file->source.fd >= 0) {
        close(file->source.fd);
    }
    lk_free(file->head);
    sodium_memzero(file, sizeof *file);
}

static lk_status read_header(reader *file, const char *path, const lk_age_identities *identities,
                             lk_error *err)
{
    const bool piped = strcmp(path, "-") == 0;
    if (piped) {
        LK_TRY(lk_input_claim(err));
    }
    const int fd = piped ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0) {
        return lk_file_failure("read", path, err);
    }
    file->source = (lk_source){.fd = fd, .name = lk_input_name(path)};
    size_t got = 0;
    size_t used = 0;
    LK_TRY(LK_NEW(file->head, LK_AGE_MAX_HEADER, err));
    LK_TRY(lk_fd_fill(fd, file->source.name, file->head, LK_AGE_MAX_HEADER, &got, err));
    LK_TRY(lk_age_header_read(&file->key, &used, &file->kinds, file->head, got, identities, err));
    file->source.head = file->head + used;
    file->source.head_length = got - used;
    return LK_OK;
}

lk_status lk_age_file_match(const char *path, const lk_age_identities *identities, lk_error *err)
{
    LK_AUTO(reader) file = {.source.fd = -1};
    return read_header(&file, path, identities, err);
}

bool lk_age_file_is_x25519(const char *path)
{
    LK_AUTO(reader) file = {.source.fd = -1};
    lk_error ignored;
    return read_header(&file, path, &(lk_age_identities){0}, &ignored) != LK_OK &&
           file.kinds <= LK_FOR_X25519;
}

static lk_status check_whole(const reader *file, lk_error *err)
{
    const off_t start = lseek(file->source.fd, 0, SEEK_CUR);
    if (start < 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a pipe cannot be checked before it is written to standard output; add "
                       "--out FILE");
    }
    uint64_t length = 0;
    LK_TRY(open_payload(file->source, NULL, &file->key, &length, err));
    if (lseek(file->source.fd, start, SEEK_SET) < 0) {
        return lk_file_failure("read", file->source.name, err);
    }
    return LK_OK;
}

static lk_status decrypt_file(const lk_draft *draft, const char *path,
                              const lk_age_identities *identities, uint64_t *length, lk_error *err)
{
    LK_AUTO(reader) file = {.source.fd = -1};
    LK_TRY(read_header(&file, path, identities, err));
    lk_target target = {STDOUT_FILENO, "standard output", false};
    if (draft != NULL) {
        target = (lk_target){draft->fd, draft->path.text, true};
    } else {
        LK_TRY(check_whole(&file, err));
    }
    return open_payload(file.source, &target, &file.key, length, err);
}

/* Other failures name the file themselves. */
static lk_status blame(lk_status status, const char *path, lk_error *err)
{
    return status == LK_E_DECRYPT ? lk_input_blame(status, path, err) : status;
}

lk_status lk_age_file_decrypt(lk_draft *draft, const char *path,
                              const lk_age_identities *identities, uint64_t *length, lk_error *err)
{
    return blame(decrypt_file(draft, path, identities, length, err), path, err);
}

/* Copies the whole file. The reader then goes on in the copy, from where it had stopped. */
static lk_status move_to_copy(const reader *file, const lk_draft *copy, lk_error *err)
{
    const lk_source *source = &file->source;
    const size_t taken = (size_t)(source->head - file->head) + source->head_length;
    LK_AUTO_FREE uint8_t *block = NULL;
    LK_TRY(LK_NEW(block, COPY_BLOCK, err));
    LK_TRY(lk_fd_write(copy->fd, copy->path.text, file->head, taken, err));
    LK_CLEANUP(lk_meter_end) lk_meter progress = lk_meter_start("Copying", source->fd);
    size_t got = COPY_BLOCK;
    for (uint64_t done = taken; got == COPY_BLOCK; done += got) {
        lk_meter_show(&progress, done);
        LK_TRY(lk_fd_fill(source->fd, source->name, block, COPY_BLOCK, &got, err));
        LK_TRY(lk_fd_write(copy->fd, copy->path.text, block, got, err));
    }
    if (dup3(copy->fd, source->fd, O_CLOEXEC) < 0 ||
        lseek(source->fd, (off_t)taken, SEEK_SET) < 0) {
        return lk_file_failure("read", copy->path.text, err);
    }
    return LK_OK;
}

lk_status lk_age_file_check(const lk_draft *copy, const char *path,
                            const lk_age_identities *identities, uint64_t *length, lk_error *err)
{
    LK_AUTO(reader) file = {.source.fd = -1};
    LK_TRY(blame(read_header(&file, path, identities, err), path, err));
    if (copy != NULL) {
        LK_TRY(move_to_copy(&file, copy, err));
    }
    return blame(open_payload(file.source, NULL, &file.key, length, err), path, err);
}

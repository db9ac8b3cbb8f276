/* The part of host/files.h that reads and writes open files. */
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <string.h>
#include <unistd.h>

#include "host/files.h"
#include "proto/text/text.h"

lk_status lk_file_failure(const char *verb, const char *name, lk_error *err)
{
    const int cause = errno;
    if (cause == EEXIST) {
        return LK_FAIL(err, LK_E_EXISTS,
                       "%s already exists and will not be replaced. Move it away or choose another "
                       "name.",
                       lk_text_brief(name).text);
    }
    char words[128];
    return LK_FAIL(err, LK_E_IO, "cannot %s %s: %s", verb, lk_text_brief(name).text,
                   strerror_r(cause, words, sizeof words));
}

lk_status lk_fd_fill(int fd, const char *name, void *bytes, size_t size, size_t *got, lk_error *err)
{
    for (*got = 0; *got < size;) {
        const ssize_t count = read(fd, (uint8_t *)bytes + *got, size - *got);
        if (count == 0) {
            break;
        }
        if (count < 0 && errno != EINTR) {
            return lk_file_failure("read", name, err);
        }
        *got += count < 0 ? 0 : (size_t)count;
    }
    return LK_OK;
}

lk_status lk_fd_write(int fd, const char *name, const void *bytes, size_t length, lk_error *err)
{
    for (size_t done = 0; done < length;) {
        const ssize_t count = write(fd, (const uint8_t *)bytes + done, length - done);
        if (count < 0 && errno != EINTR) {
            return lk_file_failure("write", name, err);
        }
        done += count < 0 ? 0 : (size_t)count;
    }
    return LK_OK;
}

typedef struct {
    size_t length;
    uint8_t bytes[16 * 1024];
} chunk;

static void wipe_chunk(chunk *read)
{
    sodium_memzero(read->bytes, read->length);
}

static lk_status read_to_end(lk_buf *out, int fd, const char *name, size_t limit, lk_error *err)
{
    for (size_t left = limit;;) {
        LK_CLEANUP(wipe_chunk) chunk next;
        LK_TRY(lk_fd_fill(fd, name, next.bytes, sizeof next.bytes, &next.length, err));
        if (next.length > left) {
            return LK_FAIL(err, LK_E_LIMIT, "%s is too large: the limit is %zu bytes",
                           lk_text_brief(name).text, limit);
        }
        lk_buf_add(out, next.bytes, next.length);
        left -= next.length;
        if (out->failed || next.length < sizeof next.bytes) {
            return lk_buf_check(out, err);
        }
    }
}

lk_status lk_fd_read(lk_buf *out, int fd, const char *name, size_t limit, lk_error *err)
{
    const size_t start = out->length;
    const lk_status status = read_to_end(out, fd, name, limit, err);
    if (status != LK_OK) {
        lk_buf_truncate(out, start);
    }
    return status;
}

lk_status lk_file_read(lk_buf *out, const char *path, size_t limit, lk_error *err)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0) {
        return lk_file_failure("read", path, err);
    }
    const lk_status status = lk_fd_read(out, fd, path, limit, err);
    close(fd);
    return status;
}

bool lk_fd_can_resize(int fd)
{
    return ftruncate(fd, 1) == 0 && ftruncate(fd, 0) == 0;
}

#include "client/bigfile/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "proto/files.h"

/* Returns whether the setting changed. Some file systems refuse it, which costs only speed. */
static bool set_direct(int fd, bool direct)
{
    const int flags = fcntl(fd, F_GETFL);
    const int wanted = direct ? flags | O_DIRECT : flags & ~O_DIRECT;
    return flags >= 0 && wanted != flags && fcntl(fd, F_SETFL, wanted) == 0;
}

void lk_sink_start(lk_sink *sink, int fd, const char *name, bool direct)
{
    *sink = (lk_sink){.fd = fd, .name = name};
    if (direct) {
        set_direct(fd, true);
    }
}

void lk_sink_prefix(lk_sink *sink, const lk_buf *bytes)
{
    memcpy(sink->tail, lk_buf_text(bytes), bytes->length);
    sink->tail_length = bytes->length;
}

lk_status lk_sink_write(lk_sink *sink, uint8_t *block, size_t length, lk_error *err)
{
    memcpy(block, sink->tail, sink->tail_length);
    const size_t total = sink->tail_length + length;
    sink->tail_length = total % LK_SINK_BLOCK;
    const size_t whole = total - sink->tail_length;
    memcpy(sink->tail, block + whole, sink->tail_length);
    const ssize_t written = write(sink->fd, block, whole);
    if (written < 0 && errno != EINVAL && errno != EINTR) {
        return lk_file_failure("write", sink->name, err);
    }
    /* A device with larger blocks, or a short write: go on in the ordinary way. */
    const size_t done = written < 0 ? 0 : (size_t)written;
    if (done < whole) {
        set_direct(sink->fd, false);
    }
    return lk_fd_write(sink->fd, sink->name, block + done, whole - done, err);
}

lk_status lk_sink_finish(lk_sink *sink, lk_error *err)
{
    set_direct(sink->fd, false);
    return lk_fd_write(sink->fd, sink->name, sink->tail, sink->tail_length, err);
}

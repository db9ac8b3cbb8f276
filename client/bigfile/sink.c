#include "client/bigfile/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "host/files.h"

/* Returns whether the setting changed. Some file systems refuse it, which costs only speed. */
static bool set_direct(int fd, bool direct)
{
    const int flags = fcntl(fd, F_GETFL);
    const int wanted = direct ? flags | O_DIRECT : flags & ~O_DIRECT;
    return flags >= 0 && wanted != flags && fcntl(fd, F_SETFL, wanted) == 0;
}

void lk_sink_start(lk_sink *sink, const lk_target *target)
{
    const bool seekable = target->is_draft && lk_fd_can_resize(target->fd);
    *sink = (lk_sink){.fd = target->fd, .name = target->name, .seekable = seekable};
    if (seekable) {
        set_direct(target->fd, true);
    }
}

void lk_sink_reserve(const lk_sink *sink, uint64_t length)
{
    /* A failure costs only speed, or shows again when the bytes are written. */
    if (sink->seekable && length > 0) {
        (void)fallocate(sink->fd, 0, 0, (off_t)length);
    }
}

void lk_sink_prefix(lk_sink *sink, const lk_buf *bytes)
{
    memcpy(sink->tail, lk_buf_text(bytes), bytes->length);
    sink->tail_length = bytes->length;
}

lk_extent lk_sink_claim(lk_sink *sink, uint8_t *block, size_t length)
{
    memcpy(block, sink->tail, sink->tail_length);
    const size_t total = sink->tail_length + length;
    sink->tail_length = total % LK_SINK_BLOCK;
    const lk_extent extent = {block, total - sink->tail_length, sink->claimed};
    memcpy(sink->tail, block + extent.length, sink->tail_length);
    sink->claimed += extent.length;
    return extent;
}

lk_status lk_sink_write(const lk_sink *sink, lk_extent extent, lk_error *err)
{
    if (!sink->seekable) {
        return lk_fd_write(sink->fd, sink->name, extent.bytes, extent.length, err);
    }
    bool refused = false;
    for (size_t done = 0; done < extent.length;) {
        const ssize_t written = pwrite(sink->fd, extent.bytes + done, extent.length - done,
                                       (off_t)(extent.offset + done));
        if (written > 0) {
            done += (size_t)written;
        } else if (written < 0 && errno == EINVAL && !refused) {
            /* A device with larger blocks, or after a short write: go on in the ordinary way. */
            refused = true;
            set_direct(sink->fd, false);
        } else if (written == 0 || errno != EINTR) {
            return lk_file_failure("write", sink->name, err);
        }
    }
    return LK_OK;
}

lk_status lk_sink_finish(const lk_sink *sink, lk_error *err)
{
    set_direct(sink->fd, false);
    LK_TRY(lk_sink_write(sink, (lk_extent){sink->tail, sink->tail_length, sink->claimed}, err));
    if (sink->seekable && ftruncate(sink->fd, (off_t)(sink->claimed + sink->tail_length)) != 0) {
        return lk_file_failure("write", sink->name, err);
    }
    return LK_OK;
}

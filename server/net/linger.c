#include "server/net/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "server/observe/clock.h"

enum {
    MOST_SOCKETS = 64,
    MOST_BYTES = 512 * 1024 * 1024,
    STEP_BYTES = 256 * 1024
};

typedef struct {
    int fd;
    int64_t since;
    size_t dropped;
} kept_socket;

struct lk_linger {
    pthread_mutex_t lock;
    int epoll_fd;
    size_t count;
    kept_socket sockets[MOST_SOCKETS];
    uint8_t sink[STEP_BYTES];
};

lk_linger *lk_linger_new(void)
{
    lk_linger *linger = lk_alloc(1, sizeof *linger);
    if (linger == NULL) {
        return NULL;
    }
    linger->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    linger->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
    if (linger->epoll_fd < 0) {
        lk_free(linger);
        return NULL;
    }
    return linger;
}

void lk_linger_keep(lk_linger *linger, int socket_fd)
{
    struct epoll_event event = {.events = EPOLLIN};
    pthread_mutex_lock(&linger->lock);
    const int fd = linger->count < MOST_SOCKETS ? fcntl(socket_fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (fd >= 0 && epoll_ctl(linger->epoll_fd, EPOLL_CTL_ADD, fd, &event) == 0) {
        shutdown(fd, SHUT_WR);
        linger->sockets[linger->count++] = (kept_socket){.fd = fd, .since = lk_clock()};
    } else if (fd >= 0) {
        close(fd);
    }
    pthread_mutex_unlock(&linger->lock);
}

int lk_linger_descriptor(const lk_linger *linger)
{
    return linger->epoll_fd;
}

void lk_linger_drain(lk_linger *linger, int64_t moment)
{
    pthread_mutex_lock(&linger->lock);
    for (size_t i = linger->count; i-- > 0;) {
        kept_socket *kept = &linger->sockets[i];
        const ssize_t got = recv(kept->fd, linger->sink, STEP_BYTES, MSG_DONTWAIT | MSG_TRUNC);
        const bool ended = got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR);
        kept->dropped += got > 0 ? (size_t)got : 0;
        if (ended || kept->dropped > MOST_BYTES || kept->since < moment) {
            epoll_ctl(linger->epoll_fd, EPOLL_CTL_DEL, kept->fd, NULL);
            close(kept->fd);
            *kept = linger->sockets[--linger->count];
        }
    }
    pthread_mutex_unlock(&linger->lock);
}

void lk_linger_free(lk_linger *linger)
{
    if (linger != NULL) {
        lk_linger_drain(linger, INT64_MAX);
        close(linger->epoll_fd);
        lk_free(linger);
    }
}

#include "server/net/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/time.h>
#include <unistd.h>

enum {
    HTTPS_PORT = 443,
    MAPPED_PREFIX = 12 /* bytes before the IPv4 address in ::ffff:a.b.c.d */
};

bool lk_host_is_ip(const char *host)
{
    struct in6_addr address;
    return inet_pton(AF_INET, host, &address) == 1 || inet_pton(AF_INET6, host, &address) == 1;
}

bool lk_host_is_valid(const char *host)
{
    const size_t length = strlen(host);
    const char *name = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._";
    return lk_host_is_ip(host) ||
           (length > 0 && length < LK_HOST_TEXT && strspn(host, name) == length);
}

/* Reads the host and, if there is one, the port. Returns what follows them, or NULL. */
static const char *read_endpoint(lk_endpoint *endpoint, const char *text, bool *has_port)
{
    const bool bracketed = *text == '[';
    text += bracketed;
    const size_t length = strcspn(text, bracketed ? "]" : ":/");
    if (length >= sizeof endpoint->host || (bracketed && text[length] != ']')) {
        return NULL;
    }
    memcpy(endpoint->host, text, length);
    endpoint->host[length] = '\0';
    text += length + bracketed;
    *has_port = *text == ':';
    if (!*has_port) {
        return text;
    }
    const size_t digits = strspn(++text, "0123456789");
    const unsigned long port = strtoul(text, NULL, 10);
    endpoint->port = (uint16_t)port;
    return digits == 0 || port > UINT16_MAX ? NULL : text + digits;
}

lk_status lk_endpoint_parse(lk_endpoint *endpoint, const char *text, lk_error *err)
{
    bool has_port = false;
    const char *rest = read_endpoint(endpoint, text, &has_port);
    if (rest != NULL && endpoint->host[0] == '\0') {
        snprintf(endpoint->host, sizeof endpoint->host, "0.0.0.0");
    }
    if (rest == NULL || *rest != '\0' || !has_port || !lk_host_is_valid(endpoint->host)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "give HOST:PORT with a port up to 65535, such as 127.0.0.1:7443 or "
                       "[::1]:7443");
    }
    return LK_OK;
}

lk_status lk_endpoint_from_url(lk_endpoint *endpoint, const char *url, lk_error *err)
{
    static const char scheme[] = "https://";
    bool has_port = false;
    endpoint->port = HTTPS_PORT;
    const char *rest = strncasecmp(url, scheme, strlen(scheme)) == 0
                           ? read_endpoint(endpoint, url + strlen(scheme), &has_port)
                           : NULL;
    if (rest == NULL || (*rest != '\0' && strcmp(rest, "/") != 0) || endpoint->port == 0 ||
        !lk_host_is_valid(endpoint->host)) {
        return LK_FAIL(err, LK_E_USAGE, "give https://HOST or https://HOST:PORT, with no path");
    }
    return LK_OK;
}

const char *lk_endpoint_local_host(const lk_endpoint *endpoint)
{
    if (strcmp(endpoint->host, "0.0.0.0") == 0) {
        return "127.0.0.1";
    }
    return strcmp(endpoint->host, "::") == 0 ? "::1" : endpoint->host;
}

static lk_status resolve(struct addrinfo **found, const char *host, uint16_t port, lk_error *err)
{
    char service[8];
    snprintf(service, sizeof service, "%u", port);
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    const int failure = getaddrinfo(host, service, &hints, found);
    if (failure != 0) {
        return LK_FAIL(err, LK_E_NETWORK, "cannot resolve %s: %s", host, gai_strerror(failure));
    }
    return LK_OK;
}

/* Closes the socket and returns -1, keeping errno. */
static int abandon(int socket_fd)
{
    const int cause = errno;
    close(socket_fd);
    errno = cause;
    return -1;
}

static int listen_at(const struct addrinfo *address, uint16_t *port)
{
    const int yes = 1;
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } bound = {.v6 = {0}};
    socklen_t length = sizeof bound;
    const int fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return -1;
    }
    if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0 ||
        bind(fd, address->ai_addr, address->ai_addrlen) != 0 || listen(fd, SOMAXCONN) != 0 ||
        getsockname(fd, &bound.any, &length) != 0) {
        return abandon(fd);
    }
    *port = ntohs(address->ai_family == AF_INET ? bound.v4.sin_port : bound.v6.sin6_port);
    return fd;
}

static void free_addresses(struct addrinfo **found)
{
    if (*found != NULL) {
        freeaddrinfo(*found);
    }
}

lk_status lk_endpoint_listen(lk_endpoint *endpoint, int *socket_fd, lk_error *err)
{
    LK_CLEANUP(free_addresses) struct addrinfo *found = NULL;
    LK_TRY(resolve(&found, endpoint->host, endpoint->port, err));
    /* A name may have an address of a family that this machine lacks; a busy port is final. */
    const struct addrinfo *address = found;
    while ((*socket_fd = listen_at(address, &endpoint->port)) < 0 && errno != EADDRINUSE &&
           address->ai_next != NULL) {
        address = address->ai_next;
    }
    if (*socket_fd < 0) {
        return LK_FAIL(err, LK_E_IO,
                       "cannot listen on %s port %u: %s. Choose another address with --listen",
                       endpoint->host, endpoint->port, strerror(errno));
    }
    return LK_OK;
}

lk_status lk_endpoint_connect(const lk_endpoint *endpoint, unsigned seconds, int *socket_fd,
                              lk_error *err)
{
    const char *host = lk_endpoint_local_host(endpoint);
    const struct timeval limit = {.tv_sec = seconds};
    LK_CLEANUP(free_addresses) struct addrinfo *found = NULL;
    LK_TRY(resolve(&found, host, endpoint->port, err));
    int fd = -1;
    for (const struct addrinfo *at = found; at != NULL && fd < 0; at = at->ai_next) {
        fd = socket(at->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (fd >= 0 && (setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit) != 0 ||
                        setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) != 0 ||
                        connect(fd, at->ai_addr, at->ai_addrlen) != 0)) {
            fd = abandon(fd);
        }
    }
    *socket_fd = fd;
    if (fd < 0) {
        return LK_FAIL(err, LK_E_NETWORK, "no dealer answers on %s port %u: %s", host,
                       endpoint->port, strerror(errno));
    }
    return LK_OK;
}

void lk_origin_of(lk_origin *origin, char text[INET6_ADDRSTRLEN], const struct sockaddr *address)
{
    struct in6_addr full = {.s6_addr = {[10] = 0xFF, [11] = 0xFF}};
    if (address->sa_family == AF_INET6) {
        full = ((const struct sockaddr_in6 *)(const void *)address)->sin6_addr;
    } else {
        memcpy(full.s6_addr + MAPPED_PREFIX,
               &((const struct sockaddr_in *)(const void *)address)->sin_addr, 4);
    }
    const bool is_v4 = IN6_IS_ADDR_V4MAPPED(&full);
    *origin = (lk_origin){0};
    memcpy(origin->bytes, full.s6_addr, is_v4 ? sizeof origin->bytes : sizeof origin->bytes / 2);
    inet_ntop(is_v4 ? AF_INET : AF_INET6, full.s6_addr + (is_v4 ? MAPPED_PREFIX : 0), text,
              INET6_ADDRSTRLEN);
}

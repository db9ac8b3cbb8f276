/* Socket addresses: what the operator types, and who is calling. */
#ifndef LK_SERVER_NET_ADDRESS_H
#define LK_SERVER_NET_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

#include "core/base/status.h"

enum {
    LK_HOST_TEXT = 254
};

typedef struct {
    char host[LK_HOST_TEXT]; /* a name or an IP address, without brackets */
    uint16_t port;
} lk_endpoint;

/* One client, for limits: an IPv4 address, or the /64 that an IPv6 host picks addresses from. */
typedef struct {
    uint8_t bytes[16];
} lk_origin;

/* `HOST:PORT` or `[IPV6]:PORT`. `:PORT` means every IPv4 address. */
LK_MUST lk_status lk_endpoint_parse(lk_endpoint *endpoint, const char *text, lk_error *err);

/* `https://HOST[:PORT][/]`. */
LK_MUST lk_status lk_endpoint_from_url(lk_endpoint *endpoint, const char *url, lk_error *err);

/* Whether the text is a host name or an IP address, and so safe in a URL or a certificate. */
bool lk_host_is_valid(const char *host);
bool lk_host_is_ip(const char *host);

/* The host as this machine reaches it: loopback, if it stands for every address. */
const char *lk_endpoint_local_host(const lk_endpoint *endpoint);

/* Binds a non-blocking listening socket, and replaces port 0 by the one that the system gave. */
LK_MUST lk_status lk_endpoint_listen(lk_endpoint *endpoint, int *socket_fd, lk_error *err);

/* A blocking socket on which connecting, and each read and write, takes at most `seconds`. */
LK_MUST lk_status lk_endpoint_connect(const lk_endpoint *endpoint, unsigned seconds, int *socket_fd,
                                      lk_error *err);

void lk_origin_of(lk_origin *origin, char text[INET6_ADDRSTRLEN], const struct sockaddr *address);

#endif

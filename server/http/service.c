#include "server/http/service.h"

#include <errno.h>
#include <poll.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "server/dealer/tokens/refusals.h"
#include "server/http/dispatch.h"
#include "server/net/linger.h"
#include "server/observe/clock.h"
#include "server/observe/journal.h"
#include "server/tls/serving.h"

enum {
    MOST_NETWORK_THREADS = 8,
    HEADER_BYTES = 32 * 1024, /* libmicrohttpd's memory for a connection */
    SPARE_DESCRIPTORS = 256,  /* storage, lingering sockets, and connections that were just cut */
    ACCEPT_BATCH = 32,
    SWEEP_MILLISECONDS = 200,
    PAUSE_MILLISECONDS = 10
};

/*
 * Each network thread is a daemon of its own, and is handed its connections. The library then has
 * no listener to quiesce, and a full house is ours to deal with.
 */
struct lk_service {
    lk_gate gate;
    lk_peers *peers;
    lk_linger *linger;
    int64_t drain_time;
    int64_t swept;
    size_t turn;
    size_t daemon_count;
    struct MHD_Daemon *daemons[MOST_NETWORK_THREADS];
};

static void on_connection(void *context, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode event)
{
    lk_service *service = context;
    lk_peer *peer = *state;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *state = lk_peers_add(
            service->peers,
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
    } else if (peer != NULL) {
        lk_dispatch_abandon(peer);
        if (peer->unread) {
            lk_linger_keep(service->linger, peer->socket_fd);
        }
        lk_peers_remove(service->peers, peer);
        *state = NULL;
    }
}

/*
 * poll, not epoll: when libmicrohttpd 0.9.75 gets exactly 128 events from epoll, it waits for more
 * before it serves them, and with every client waiting for its answer none ever come.
 */
static struct MHD_Daemon *start_daemon(lk_service *service, unsigned connections)
{
    return MHD_start_daemon(MHD_USE_TLS | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_NO_LISTEN_SOCKET |
                                MHD_ALLOW_SUSPEND_RESUME,
                            0, NULL, NULL, lk_dispatch_step, NULL,                        /* */
                            MHD_OPTION_HTTPS_PRIORITIES, "NORMAL:-VERS-ALL:+VERS-TLS1.3", /* */
                            MHD_OPTION_HTTPS_CERT_CALLBACK, lk_serving_certificate,       /* */
                            MHD_OPTION_CONNECTION_LIMIT, connections + SPARE_DESCRIPTORS, /* */
                            MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HEADER_BYTES,     /* */
                            MHD_OPTION_NOTIFY_CONNECTION, on_connection, service,         /* */
                            MHD_OPTION_URI_LOG_CALLBACK, lk_dispatch_begin,
                            (void *)&service->gate,                             /* */
                            MHD_OPTION_NOTIFY_COMPLETED, lk_dispatch_end, NULL, /* */
                            MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, MHD_OPTION_END);
}

/* Fewer connections are better than a database that cannot open its files. */
static unsigned affordable_connections(unsigned wanted)
{
    struct rlimit limit = {0};
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0) {
        return wanted;
    }
    const struct rlimit raised = {limit.rlim_max, limit.rlim_max};
    const rlim_t files = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? limit.rlim_max : limit.rlim_cur;
    if (files >= (rlim_t)wanted + SPARE_DESCRIPTORS) {
        return wanted;
    }
    const rlim_t fewer = files > 2 * SPARE_DESCRIPTORS ? files - SPARE_DESCRIPTORS : files / 2;
    const unsigned connections = fewer < wanted ? (unsigned)fewer : wanted;
    LK_JOURNAL(LK_JOURNAL_WARNING, "few_descriptors", LK_NOTE_NUMBER("open_files", files),
               LK_NOTE_NUMBER("max_connections", connections));
    return connections;
}

static lk_status start_parts(lk_service *service, const lk_limits *limits, lk_error *err)
{
    const unsigned connections = affordable_connections(limits->connections);
    lk_gate *gate = &service->gate;
    gate->timeout = limits->request_seconds * LK_SECOND;
    crypto_shorthash_keygen(gate->id_key);
    gate->lanes = lk_lanes_new(lk_dispatch_work);
    gate->open_limiter = lk_limiter_new(limits->open_rate);
    gate->failure_limiter = lk_limiter_new(limits->auth_failure_rate);
    service->drain_time = limits->drain_seconds * LK_SECOND;
    service->peers = lk_peers_new(connections);
    service->linger = lk_linger_new();
    if (gate->lanes == NULL || gate->open_limiter == NULL || gate->failure_limiter == NULL ||
        service->peers == NULL || service->linger == NULL) {
        return LK_NO_MEMORY(err);
    }
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    do {
        service->daemons[service->daemon_count] = start_daemon(service, connections);
        if (service->daemons[service->daemon_count] == NULL) {
            return LK_FAIL(err, LK_E_INTERNAL,
                           "libmicrohttpd did not start; it must be built with TLS");
        }
    } while ((long)++service->daemon_count < cores && service->daemon_count < MOST_NETWORK_THREADS);
    return lk_router_check(err);
}

lk_status lk_service_start(lk_service **service, lk_dealer *dealer, const lk_limits *limits,
                           lk_error *err)
{
    *service = lk_alloc(1, sizeof **service);
    if (*service == NULL) {
        return LK_NO_MEMORY(err);
    }
    (*service)->gate.dealer = dealer;
    const lk_status status = start_parts(*service, limits, err);
    if (status != LK_OK) {
        lk_service_stop(*service);
        *service = NULL;
    }
    return status;
}

static void accept_some(lk_service *service, int listen_fd)
{
    for (int i = 0; i < ACCEPT_BATCH; i++) {
        struct sockaddr_storage storage;
        struct sockaddr *address = (struct sockaddr *)&storage;
        socklen_t length = sizeof storage;
        const int fd = accept4(listen_fd, address, &length, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd < 0) {
            if (errno != EAGAIN && errno != ECONNABORTED) {
                poll(NULL, 0, PAUSE_MILLISECONDS); /* out of descriptors: do not spin */
            }
            return;
        }
        /* On failure the library has closed the socket. */
        (void)MHD_add_connection(service->daemons[service->turn++ % service->daemon_count], fd,
                                 address, length);
    }
}

static void enforce_deadlines(lk_service *service)
{
    const int64_t now = lk_clock();
    lk_linger_drain(service->linger, now - service->gate.timeout);
    if (now - service->swept >= SWEEP_MILLISECONDS * 1000) {
        service->swept = now;
        lk_peers_cut_older(service->peers, now - service->gate.timeout);
    }
}

void lk_service_run(lk_service *service, int listen_fd, int wake_fd)
{
    struct pollfd watched[] = {{.fd = wake_fd, .events = POLLIN},
                               {.fd = listen_fd, .events = POLLIN},
                               {.fd = lk_linger_descriptor(service->linger), .events = POLLIN}};
    while (watched[0].revents == 0) {
        if (poll(watched, LK_COUNT(watched), SWEEP_MILLISECONDS) > 0 && watched[1].revents != 0) {
            accept_some(service, listen_fd);
        }
        enforce_deadlines(service);
    }
}

/* The library aborts if it is stopped with a suspended connection, and each one is in flight. */
static void drain(lk_service *service)
{
    const int64_t deadline = lk_clock() + service->drain_time;
    service->gate.draining = true;
    while (service->gate.in_flight > 0) {
        poll(NULL, 0, PAUSE_MILLISECONDS);
        enforce_deadlines(service);
        if (lk_clock() >= deadline) {
            service->gate.stopping = true;
            lk_peers_cut_older(service->peers, lk_clock() - LK_SECOND);
        }
    }
}

void lk_service_stop(lk_service *service)
{
    if (service == NULL) {
        return;
    }
    drain(service);
    lk_lanes_free(service->gate.lanes);
    lk_refusals_finish(service->gate.dealer->store);
    for (size_t i = 0; i < service->daemon_count; i++) {
        MHD_stop_daemon(service->daemons[i]);
    }
    lk_linger_free(service->linger);
    lk_free(service->peers);
    lk_free(service->gate.open_limiter);
    lk_free(service->gate.failure_limiter);
    lk_free(service);
}

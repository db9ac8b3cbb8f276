/* The HTTPS service: network threads, lanes and limits around a listening socket. */
#ifndef LK_SERVER_HTTP_SERVICE_H
#define LK_SERVER_HTTP_SERVICE_H

#include "server/dealer/dealer.h"
#include "server/net/limits.h"

typedef struct lk_service lk_service;

/* A certificate must be installed first (server/tls/serving.h). `dealer` outlives the service. */
LK_MUST lk_status lk_service_start(lk_service **service, lk_dealer *dealer, const lk_limits *limits,
                                   lk_error *err);

/* Accepts connections and enforces deadlines until `wake_fd` is readable. */
void lk_service_run(lk_service *service, int listen_fd, int wake_fd);

/*
 * Answers the requests that have begun, and frees the service. After the drain time it refuses
 * what is queued and cuts slow clients, but still lets running handlers end. Accepts NULL.
 */
void lk_service_stop(lk_service *service);

#endif

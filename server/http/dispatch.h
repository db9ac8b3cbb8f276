/* The path of a request through libmicrohttpd's callbacks, the gate and the lanes. */
#ifndef LK_SERVER_HTTP_DISPATCH_H
#define LK_SERVER_HTTP_DISPATCH_H

#include "server/http/gate.h"

/* The library's callbacks for a request's first line, its parts and its end. */
void *lk_dispatch_begin(void *gate, const char *target, struct MHD_Connection *connection);
enum MHD_Result lk_dispatch_step(void *unused, struct MHD_Connection *connection, const char *path,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_length, void **state);
void lk_dispatch_end(void *unused, struct MHD_Connection *connection, void **state,
                     enum MHD_RequestTerminationCode cause);

/* Ends the peer's request, if any. The library drops one in silence when its query fills memory. */
void lk_dispatch_abandon(lk_peer *peer);

lk_lane_work lk_dispatch_work;

#endif

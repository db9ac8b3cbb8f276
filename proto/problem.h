/* Errors on the wire: RFC 9457 problem documents with a stable `code`. */
#ifndef LK_PROTO_PROBLEM_H
#define LK_PROTO_PROBLEM_H

#include "proto/json/json.h"

#define LK_PROBLEM_MEDIA_TYPE "application/problem+json"

/* {"type", "title", "status", "code", "detail"}, to which the caller may add; NULL if no memory. */
json_t *lk_problem_json(const lk_error *problem);

/*
 * Turns an error answer into `err`, with a message that is safe to print, and returns its status,
 * never LK_OK. A body that is no problem document, such as a proxy's page, gives LK_E_NETWORK.
 */
LK_MUST lk_status lk_problem_read(const void *body, size_t length, long http_status, lk_error *err);

#endif

#include "proto/errors.h"

#include <string.h>

/* Codes and exit statuses are part of the public contract: add rows, never change one. */
static const lk_error_info table[LK_STATUS_COUNT] = {
    [LK_OK] = {"ok", "Done", 200, 0},
    [LK_E_MEMORY] = {"out_of_memory", "Out of memory", 503, 1},
    [LK_E_IO] = {"io_error", "A read or write failed", 500, 1},
    [LK_E_INTERNAL] = {"internal_error", "Internal error", 500, 1},
    [LK_E_USAGE] = {"invalid_argument", "Wrong usage", 400, 2},
    [LK_E_INPUT] = {"invalid_input", "Malformed input", 400, 2},
    [LK_E_POLICY] = {"invalid_policy", "Invalid policy", 400, 2},
    [LK_E_LAYOUT] = {"invalid_layout", "Invalid layout", 400, 2},
    [LK_E_LIMIT] = {"limit_exceeded", "Past a limit", 422, 2},
    [LK_E_NO_SQUARE] = {"no_such_square", "No square has this symmetry", 422, 2},
    [LK_E_NO_FIT] = {"does_not_fit", "The square cannot carry the policy", 422, 2},
    [LK_E_UNDECIDED] = {"undecided", "The search ran out of its budget", 422, 1},
    [LK_E_NOT_ENOUGH] = {"not_enough_shares", "Not enough shares", 422, 3},
    [LK_E_SHARE] = {"invalid_share", "Invalid share", 422, 4},
    [LK_E_MIXED_DEALS] = {"mixed_deals", "Shares of different deals", 422, 4},
    [LK_E_FOREIGN_SHARE] = {"foreign_share", "A share of another deal", 422, 4},
    [LK_E_REVOKED] = {"revoked_share", "Revoked share", 422, 4},
    [LK_E_ONLINE_ONLY] = {"online_only", "The deal recovers only through its dealer", 422, 1},
    [LK_E_VERSION] = {"unsupported_version", "Written by a later release", 422, 1},
    [LK_E_DECRYPT] = {"cannot_decrypt", "Decryption failed", 422, 1},
    [LK_E_EXISTS] = {"already_exists", "Already exists", 409, 1},
    [LK_E_CANCELLED] = {"cancelled", "Cancelled", 409, 1},
    [LK_E_NETWORK] = {"network_error", "The dealer cannot be reached", 502, 1},
    [LK_E_UNAUTHORIZED] = {"unauthorized", "Missing or unknown token", 401, 1},
    [LK_E_FORBIDDEN] = {"forbidden", "The token's role does not allow this", 403, 1},
    [LK_E_NOT_FOUND] = {"not_found", "Not found", 404, 1},
    [LK_E_METHOD] = {"method_not_allowed", "Method not allowed", 405, 1},
    [LK_E_CONFLICT] = {"conflict", "Conflict", 409, 1},
    [LK_E_TOO_LARGE] = {"body_too_large", "Request body too large", 413, 1},
    [LK_E_TIMEOUT] = {"request_timeout", "The request took too long", 408, 1},
    [LK_E_RATE_LIMITED] = {"rate_limited", "Too many requests", 429, 1},
    [LK_E_UNAVAILABLE] = {"unavailable", "Service unavailable", 503, 1},
    [LK_E_STORAGE] = {"storage_error", "Storage failed", 500, 1},
    [LK_E_INVITATION] = {"invalid_invitation", "Invalid invitation", 403, 1},
    [LK_E_CEREMONY_CLOSED] = {"ceremony_closed", "The ceremony is closed", 410, 1},
    [LK_E_CEREMONY_WAITING] = {"ceremony_waiting", "The ceremony has no quorum yet", 409, 3},
    [LK_E_ORBIT_USED_UP] = {"orbit_used_up", "An orbit has no entry left", 409, 1},
    [LK_E_WOULD_LOCK_OUT] = {"would_lock_out", "Recovery would become impossible", 409, 1},
    [LK_E_DEAL_RETIRED] = {"deal_retired", "The deal is no longer in force", 410, 1},
    [LK_E_PROOF] = {"invalid_proof", "Invalid proof of possession", 422, 4},
    [LK_E_LOG_BROKEN] = {"log_broken", "The audit log does not verify", 500, 1},
};

const lk_error_info *lk_error_info_of(lk_status status)
{
    return &table[status < LK_STATUS_COUNT ? status : LK_E_INTERNAL];
}

lk_status lk_status_from_code(const char *code)
{
    for (lk_status status = LK_E_MEMORY; status < LK_STATUS_COUNT; status++) {
        if (strcmp(table[status].code, code) == 0) {
            return status;
        }
    }
    return LK_E_INTERNAL;
}

/* How every function reports failure: a status to act on and a message for a person. */
#ifndef LK_BASE_STATUS_H
#define LK_BASE_STATUS_H

#define LK_MUST __attribute__((warn_unused_result))
#define LK_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define LK_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* proto/errors.c gives each status its stable code, HTTP status and exit status. */
typedef enum {
    LK_OK,
    LK_E_MEMORY,
    LK_E_IO,
    LK_E_INTERNAL,
    LK_E_USAGE,  /* wrong flags or configuration */
    LK_E_INPUT,  /* a malformed file, field or request */
    LK_E_POLICY, /* also a bad holder name */
    LK_E_LAYOUT,
    LK_E_LIMIT,     /* a policy, secret, order or layout past a stated limit */
    LK_E_NO_SQUARE, /* no Latin square has the wanted symmetry */
    LK_E_NO_FIT,    /* the wanted order or symmetry cannot carry the policy */
    LK_E_UNDECIDED, /* a search ran out of its budget */
    LK_E_NOT_ENOUGH,
    LK_E_SHARE, /* damaged or forged */
    LK_E_MIXED_DEALS,
    LK_E_FOREIGN_SHARE, /* valid, but of another deal than the one asked for */
    LK_E_REVOKED,
    LK_E_ONLINE_ONLY,
    LK_E_VERSION, /* written by a later release */
    LK_E_DECRYPT,
    LK_E_EXISTS,
    LK_E_CANCELLED,
    LK_E_NETWORK,
    LK_E_UNAUTHORIZED,
    LK_E_FORBIDDEN,
    LK_E_NOT_FOUND,
    LK_E_METHOD,
    LK_E_CONFLICT,
    LK_E_TOO_LARGE, /* a request body */
    LK_E_TIMEOUT,
    LK_E_RATE_LIMITED,
    LK_E_UNAVAILABLE,
    LK_E_STORAGE,
    LK_E_INVITATION,
    LK_E_CEREMONY_CLOSED,
    LK_E_CEREMONY_WAITING,
    LK_E_ORBIT_USED_UP,
    LK_E_WOULD_LOCK_OUT,
    LK_E_DEAL_RETIRED,
    LK_E_PROOF,
    LK_E_LOG_BROKEN,
    LK_STATUS_COUNT
} lk_status;

/* The message says what is wrong, where, and what to do. It never quotes secret input. */
typedef struct {
    lk_status status;
    char message[1024];
} lk_error;

/* `err` may be NULL. A message that is too long is cut between characters. */
void lk_error_set(lk_error *err, lk_status status, const char *format, ...) LK_PRINTF(3, 4);

/* Puts "<context>: " before the message. */
void lk_error_prefix(lk_error *err, const char *format, ...) LK_PRINTF(2, 3);

/* `return LK_FAIL(err, LK_E_INPUT, "...")`. A macro, so that analysers see the value. */
#define LK_FAIL(err, status, ...) (lk_error_set((err), (status), __VA_ARGS__), (lk_status)(status))
#define LK_NO_MEMORY(err) LK_FAIL((err), LK_E_MEMORY, "out of memory")

/*
 * The guard idiom. LK_TRY returns any failure to the caller, and what a function owns is declared
 * so that it is freed on every way out. The path that succeeds then reads straight down:
 *
 *     LK_AUTO(lk_buf) text = {0};
 *     LK_TRY(lk_file_read(&text, path, limit, err));
 *     return lk_policy_parse(policy, lk_buf_text(&text), err);
 *
 * LK_AUTO(T) calls T_free(&variable), which must accept a zeroed T. For a pointer, use LK_AUTO_FREE
 * of memory.h, or jansson's json_auto_t. For anything else, name the function with LK_CLEANUP.
 */
#define LK_TRY(call)                                                                               \
    do {                                                                                           \
        const lk_status lk_tried = (call);                                                         \
        if (lk_tried != LK_OK) {                                                                   \
            return lk_tried;                                                                       \
        }                                                                                          \
    } while (0)
#define LK_CLEANUP(function) __attribute__((cleanup(function)))
#define LK_AUTO(type) LK_CLEANUP(type##_free) type

/* `*result = LK_TAKE(made);` gives the value away and leaves a zeroed one to be freed. */
#define LK_TAKE(variable)                                                                          \
    __extension__({                                                                                \
        __typeof__(variable) lk_taken = (variable);                                                \
        __builtin_memset(&(variable), 0, sizeof(__typeof__(variable)));                            \
        lk_taken;                                                                                  \
    })

#endif

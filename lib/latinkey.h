/*
 * liblatinkey: plan, split, inspect and recover in memory. Build with `pkg-config latinkey`.
 * Its shares are those of the `latinkey` program: each reads what the other writes.
 *
 * Errors     A function that can fail returns NULL for success, or an error for you to free with
 *            latinkey_error_free. After a failure, its output parameter is NULL.
 * Ownership  You own what comes through a `**` parameter, and give it to its *_free function, which
 *            accepts NULL. A `const` result is borrowed from the object that you asked. Arguments
 *            are copied. Texts are UTF-8 and end with a NUL.
 * Threads    There is nothing to initialise. Any threads may call at once on different objects. An
 *            object serves one thread at a time, or many that all pass it as `const`.
 * The host   The library opens no file, starts no thread, handles no signal, never exits, and
 *            changes no setting of the process or of jansson. It calls sodium_init, which may be
 *            repeated. jansson and libsodium may read /dev/urandom. Locking memory and turning
 *            core dumps off are left to you.
 * Secrets    The library wipes every block of its own when it frees it. But jansson parses shares,
 *            and frees its copies unwiped. To have those wiped too, make this the process's first
 *            call to jansson, before any call to this library:
 *
 *                json_set_alloc_funcs(latinkey_json_alloc, latinkey_json_free);
 *
 *            What json_dumps returns must then go to latinkey_json_free. That allocator also turns
 *            a lack of memory while parsing into an error, where jansson alone may abort.
 *
 * Later releases add functions, options, error codes and JSON members, and keep those that are
 * here.
 */
#ifndef LATINKEY_H
#define LATINKEY_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* The release, such as "1.0.0". */
const char *latinkey_version(void);

/* A wiping allocator for jansson; see "Secrets" above. */
void *latinkey_json_alloc(size_t size);
void latinkey_json_free(void *block);

/* Errors. The code is stable, such as "not_enough_shares". The message is for a person, and holds
 * nothing secret. */
typedef struct latinkey_error latinkey_error;

const char *latinkey_error_code(const latinkey_error *error);
const char *latinkey_error_message(const latinkey_error *error);
void latinkey_error_free(latinkey_error *error);

/* Bytes that the library made. A NUL follows them, which the length does not count. */
typedef struct latinkey_bytes latinkey_bytes;

const void *latinkey_bytes_data(const latinkey_bytes *bytes);
size_t latinkey_bytes_length(const latinkey_bytes *bytes);
void latinkey_bytes_free(latinkey_bytes *bytes);

/* A request says how to split: a policy such as "director and 2 of (ann, bob, cat)", and options.
 * latinkey_plan and latinkey_split check it as a whole. */
typedef struct latinkey_request latinkey_request;

latinkey_error *latinkey_request_new(latinkey_request **request, const char *policy);

/* A public name for the deal: one line of up to 200 bytes. */
latinkey_error *latinkey_request_set_label(latinkey_request *request, const char *label);

enum {
    LATINKEY_COMPACT = 1,      /* committees wherever they make shares smaller */
    LATINKEY_CARDS = 2,        /* one public kit, and a card for each holder without a recipient */
    LATINKEY_PARTLY_SEALED = 4 /* holders without a recipient get plain shares */
};

/* Any of those, joined with `|`, in place of the earlier ones. An unknown option is an error. */
latinkey_error *latinkey_request_set_options(latinkey_request *request, unsigned options);

/*
 * Has this holder's share encrypted to a key, "age1..." or "ssh-ed25519 AAAA...". Name a holder
 * again for a spare key. Name every holder or none, unless an option above provides for the rest.
 */
latinkey_error *latinkey_request_add_recipient(latinkey_request *request, const char *holder,
                                               const char *recipient);
void latinkey_request_free(latinkey_request *request);

/* Who could recover, as the JSON of `latinkey plan --json`. It needs no secret. */
latinkey_error *latinkey_plan(latinkey_bytes **json, const latinkey_request *request);

/* A deal has a share for each holder. Shares are secret, unless they are encrypted. */
typedef struct latinkey_deal latinkey_deal;

/* Splits a secret of 1 to 65,536 bytes, and recovers it once from the shares as a check. */
latinkey_error *latinkey_split(latinkey_deal **deal, const latinkey_request *request,
                               const void *secret, size_t length);

/* 32 hexadecimal digits. Keep it: with it, latinkey_pool_new rules out a planted deal. */
const char *latinkey_deal_id(const latinkey_deal *deal);
size_t latinkey_deal_count(const latinkey_deal *deal);

/*
 * A holder's name, the text of their file, and how its name should end: ".share", ".share.age" or
 * ".card". Text and suffix are empty if the holder's key opens the kit. NULL past the count.
 */
const char *latinkey_deal_holder(const latinkey_deal *deal, size_t index);
const char *latinkey_deal_share(const latinkey_deal *deal, size_t index);
const char *latinkey_deal_suffix(const latinkey_deal *deal, size_t index);

/* The text of the kit, or NULL without LATINKEY_CARDS. Keep it: cards alone recover nothing. */
const char *latinkey_deal_kit(const latinkey_deal *deal);
void latinkey_deal_free(latinkey_deal *deal);

/* A pool gathers shares, in any order. You may add more after a failure, but after "out_of_memory"
 * start again with a new pool. */
typedef struct latinkey_pool latinkey_pool;

/* With a deal's id, shares of other deals are set aside. With NULL, they are an error. */
latinkey_error *latinkey_pool_new(latinkey_pool **pool, const char *deal_id);

/*
 * It opens the shares and key files under that passphrase that are added after it. Each try takes
 * as much memory as the file asks for: usually 256 MiB and a second, and at most 4 GiB.
 */
latinkey_error *latinkey_pool_add_passphrase(latinkey_pool *pool, const char *passphrase);

/*
 * The contents of an age key file. It opens the encrypted shares and kits that are added after it.
 * For an SSH, plugin or OpenPGP key, decrypt the share with age or gpg, and add the result.
 */
latinkey_error *latinkey_pool_add_identity(latinkey_pool *pool, const void *bytes, size_t length);

/* The contents of a file with shares, cards or a kit. `name` stands for it in messages. Damage is
 * no error here: the share is set aside or the card mended later, with a warning. */
latinkey_error *latinkey_pool_add(latinkey_pool *pool, const char *name, const void *bytes,
                                  size_t length);

/* Verifies the pool's only share and describes it, as `latinkey inspect --json` does. */
latinkey_error *latinkey_inspect(latinkey_bytes **json, latinkey_pool *pool);

/* Gives the exact secret, or an error that says what is wrong and who could complete the quorum. */
latinkey_error *latinkey_recover(latinkey_bytes **secret, latinkey_pool *pool);

/*
 * What the last latinkey_inspect or latinkey_recover found, whether or not it succeeded. The texts
 * last until the next call that changes the pool. Each list ends with NULL. Show the warnings.
 */
const char *latinkey_pool_deal_id(const latinkey_pool *pool); /* NULL if no deal was settled */
const char *latinkey_pool_holder(const latinkey_pool *pool, size_t index); /* those who counted */
const char *latinkey_pool_warning(const latinkey_pool *pool, size_t index);

/* NULL, or the name of a big file that `latinkey split` encrypted beside the shares. The secret is
 * then the age key file that opens it. */
const char *latinkey_pool_file(const latinkey_pool *pool);
void latinkey_pool_free(latinkey_pool *pool);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif

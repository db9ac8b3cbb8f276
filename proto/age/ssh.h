/* The SSH public keys that age can encrypt to. */
#ifndef LK_PROTO_AGE_SSH_H
#define LK_PROTO_AGE_SSH_H

#include "proto/age/keys.h"

/* Big-endian, with no leading zero. */
typedef struct {
    const uint8_t *bytes;
    size_t length;
} lk_ssh_number;

/* Takes a length of four bytes, then so many bytes. */
LK_MUST bool lk_ssh_take_string(lk_ssh_number *string, lk_ssh_number *rest);

/* Start from {0}, and free it even on failure. */
typedef struct {
    const char *type; /* "ssh-ed25519" or "ssh-rsa" */
    lk_buf blob;
    lk_age_recipient montgomery; /* of an Ed25519 key */
    lk_ssh_number exponent;      /* of an RSA key, pointing into the blob; else empty */
    lk_ssh_number modulus;
} lk_ssh_key;

/* Reads "TYPE BASE64", with or without padding and a comment. LK_E_INPUT names the cause. */
LK_MUST lk_status lk_ssh_key_parse(lk_ssh_key *key, const char *text, lk_error *err);
void lk_ssh_key_free(lk_ssh_key *key);

#endif

/*
 * What SSH keys need and libsodium lacks. packaging/page/ssh_ciphers.c takes it from BearSSL and
 * OpenBSD's bcrypt_pbkdf, which only the page links.
 */
#ifndef LK_PAGE_SSH_CIPHERS_H
#define LK_PAGE_SSH_CIPHERS_H

#include "client/page/ssh_key.h"

/* Decrypts a copy of the key's private section in place. A wrong passphrase gives noise. */
LK_MUST bool lk_ssh_decrypt(uint8_t *body, const lk_ssh_private *key, const char *passphrase);

/* Whether a key with `der` set is an RSA key that the page can use. */
bool lk_ssh_der_is_usable(const lk_ssh_private *key);

/* RSAES-OAEP, as lk_rsa_encrypt. Opening overwrites the stanza's body. */
LK_MUST bool lk_ssh_rsa_open(lk_age_file_key *file_key, lk_buf *body, const lk_ssh_private *key,
                             const char *label);
LK_MUST lk_rsa_encrypt lk_ssh_rsa_seal;

#endif

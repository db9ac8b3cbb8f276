#include "client/page/ssh_ciphers.h"

#include <bearssl.h>
#include <sodium.h>
#include <string.h>

enum {
    AES_KEY = 32,
    AES_NONCE = 12, /* BearSSL takes the last four bytes of the block as the counter */
    AES_BLOCK = 16
};

int bcrypt_pbkdf(const char *passphrase, size_t length, const uint8_t *salt, size_t salt_length,
                 uint8_t *key, size_t key_length, unsigned rounds);

bool lk_ssh_decrypt(uint8_t *body, const lk_ssh_private *key, const char *passphrase)
{
    uint8_t derived[AES_KEY + AES_BLOCK];
    if (bcrypt_pbkdf(passphrase, strlen(passphrase), key->salt.bytes, key->salt.length, derived,
                     sizeof derived, key->rounds) != 0) {
        return false;
    }
    br_aes_ct_ctr_keys aes;
    br_aes_ct_ctr_init(&aes, derived, AES_KEY);
    /* Block by block, because SSH's counter carries through all 16 bytes. */
    uint8_t *counter = derived + AES_KEY;
    for (size_t at = 0; at < key->body.length; at += AES_BLOCK) {
        uint32_t count = 0;
        for (size_t i = AES_NONCE; i < AES_BLOCK; i++) {
            count = count << 8U | counter[i];
        }
        br_aes_ct_ctr_run(&aes, counter, count, body + at, AES_BLOCK);
        for (size_t i = AES_BLOCK; i > 0 && ++counter[i - 1] == 0; i--) {
        }
    }
    sodium_memzero(&aes, sizeof aes);
    sodium_memzero(derived, sizeof derived);
    return true;
}

static const br_rsa_private_key *decode(br_skey_decoder_context *decoder, const lk_ssh_private *key)
{
    br_skey_decoder_init(decoder);
    br_skey_decoder_push(decoder, key->file.data, key->file.length);
    const br_rsa_private_key *rsa = br_skey_decoder_get_rsa(decoder);
    return rsa != NULL && rsa->n_bitlen <= 8 * LK_LONGEST_MODULUS ? rsa : NULL;
}

bool lk_ssh_der_is_usable(const lk_ssh_private *key)
{
    br_skey_decoder_context decoder;
    const bool usable = decode(&decoder, key) != NULL;
    sodium_memzero(&decoder, sizeof decoder);
    return usable;
}

/* OpenSSH keeps no reduced exponents. The whole one gives the same powers modulo each prime. */
static br_rsa_private_key from_numbers(const lk_ssh_private *key)
{
    return (br_rsa_private_key){
        .n_bitlen = 8 * key->modulus.length - (__builtin_clz(key->modulus.bytes[0]) - 24),
        .p = (uint8_t *)key->p.bytes,
        .plen = key->p.length,
        .q = (uint8_t *)key->q.bytes,
        .qlen = key->q.length,
        .dp = (uint8_t *)key->exponent.bytes,
        .dplen = key->exponent.length,
        .dq = (uint8_t *)key->exponent.bytes,
        .dqlen = key->exponent.length,
        .iq = (uint8_t *)key->inverse.bytes,
        .iqlen = key->inverse.length,
    };
}

bool lk_ssh_rsa_open(lk_age_file_key *file_key, lk_buf *body, const lk_ssh_private *key,
                     const char *label)
{
    br_skey_decoder_context decoder;
    const br_rsa_private_key numbers = key->der ? (br_rsa_private_key){0} : from_numbers(key);
    const br_rsa_private_key *rsa = key->der ? decode(&decoder, key) : &numbers;
    size_t length = body->length;
    const bool opened = rsa != NULL &&
                        br_rsa_i31_oaep_decrypt(&br_sha256_vtable, label, strlen(label), rsa,
                                                body->data, &length) &&
                        length == sizeof file_key->bytes;
    if (opened) {
        memcpy(file_key->bytes, body->data, length);
    }
    sodium_memzero(&decoder, sizeof decoder);
    return opened;
}

static void draw(const br_prng_class **source, void *out, size_t length)
{
    (void)source;
    randombytes_buf(out, length);
}

lk_status lk_ssh_rsa_seal(uint8_t *out, const lk_age_file_key *file_key, const lk_ssh_key *key,
                          const char *label, lk_error *err)
{
    static const br_prng_class system = {.generate = draw};
    const br_prng_class *source = &system;
    const br_rsa_public_key rsa = {(uint8_t *)key->modulus.bytes, key->modulus.length,
                                   (uint8_t *)key->exponent.bytes, key->exponent.length};
    if (rsa.nlen > LK_LONGEST_MODULUS ||
        br_rsa_i31_oaep_encrypt(&source, &br_sha256_vtable, label, strlen(label), &rsa, out,
                                rsa.nlen, file_key->bytes, sizeof file_key->bytes) != rsa.nlen) {
        return LK_FAIL(err, LK_E_INPUT,
                       "this page cannot encrypt to an RSA key of more than 4096 bits. Answer with "
                       "the latinkey program");
    }
    return LK_OK;
}

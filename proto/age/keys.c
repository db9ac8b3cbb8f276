#include "proto/age/keys.h"

#include <sodium.h>
#include <string.h>

#define RECIPIENT_PREFIX "age"
#define IDENTITY_PREFIX "age-secret-key-"
#define BLANKS " \t\r\n"

enum {
    KEY_BYTES = 32,
    SHORTEST_KEY = 16, /* a shorter word is more likely a name */
    SHORTEST_PLUGIN_KEY = 12,
    SHORTEST_BASE64_KEY = 40,
    KEY_DIGITS = 52,
    DIGITS = KEY_DIGITS + 6, /* with the checksum */
    LONGEST_TEXT = sizeof IDENTITY_PREFIX + DIGITS
};

static const char alphabet[] = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";

static uint32_t checksum_step(uint32_t sum, uint32_t digit)
{
    static const uint32_t generator[] = {0x3b6a57b2, 0x26508e6d, 0x1ea119fa, 0x3d4233dd,
                                         0x2a1462b3};
    uint32_t next = (sum & 0x1ffffffU) << 5 ^ digit;
    for (size_t i = 0; i < LK_COUNT(generator); i++) {
        next ^= generator[i] & (0U - (sum >> (25 + i) & 1U));
    }
    return next;
}

static char upper(char c)
{
    return (char)(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

/* Writes the prefix, "1", the digits and a NUL. */
static void bech32_encode(char *text, const char *prefix, const uint8_t *key, bool capitals)
{
    const size_t length = strlen(prefix);
    uint32_t sum = 1;
    for (size_t i = 0; i < length; i++) {
        sum = checksum_step(sum, (uint32_t)prefix[i] >> 5);
    }
    sum = checksum_step(sum, 0);
    for (size_t i = 0; i < length; i++) {
        sum = checksum_step(sum, (uint32_t)prefix[i] & 31U);
        text[i] = prefix[i];
    }
    text[length] = '1';
    char *digits = text + length + 1;
    for (size_t i = 0; i < DIGITS; i++) {
        uint32_t digit = 0;
        for (size_t bit = 5 * i; bit < 5 * i + 5; bit++) {
            digit = digit << 1 |
                    (bit / 8 < KEY_BYTES ? (uint32_t)key[bit / 8] >> (7 - bit % 8) & 1U : 0);
        }
        sum = checksum_step(sum, digit);
        digits[i] = alphabet[digit];
    }
    for (size_t i = KEY_DIGITS; i < DIGITS; i++) {
        digits[i] = alphabet[(sum ^ 1U) >> (5 * (DIGITS - 1 - i)) & 31U];
    }
    digits[DIGITS] = '\0';
    for (char *c = text; capitals && *c != '\0'; c++) {
        *c = upper(*c);
    }
}

/* Reads the key's digits, then encodes again: that checks prefix, case, padding and checksum. */
static bool bech32_decode(uint8_t *key, const char *prefix, const char *text, size_t length)
{
    const size_t start = strlen(prefix) + 1;
    if (length != start + DIGITS) {
        return false;
    }
    memset(key, 0, KEY_BYTES);
    for (size_t bit = 0; bit / 8 < KEY_BYTES; bit++) {
        uint32_t digit = 0;
        for (uint32_t i = 0; i < 32; i++) {
            digit |= upper(alphabet[i]) == upper(text[start + bit / 5]) ? i : 0;
        }
        key[bit / 8] |= (uint8_t)((digit >> (4 - bit % 5) & 1U) << (7 - bit % 8));
    }
    char again[LONGEST_TEXT + 1];
    bech32_encode(again, prefix, key, text[0] == 'A');
    const bool same = sodium_memcmp(again, text, length) == 0;
    sodium_memzero(again, sizeof again);
    return same;
}

/* Narrows the text to what lies between its blanks. */
static const char *trim(const char *text, size_t *length)
{
    while (*length > 0 && strchr(BLANKS, text[*length - 1]) != NULL) {
        (*length)--;
    }
    const size_t blanks = *length > 0 ? strspn(text, BLANKS) : 0;
    *length -= blanks;
    return text + blanks;
}

lk_age_address lk_age_recipient_text(const lk_age_recipient *recipient)
{
    lk_age_address address;
    bech32_encode(address.text, RECIPIENT_PREFIX, recipient->key, false);
    return address;
}

static bool is_made_of(const char *word, size_t length, const char *characters)
{
    size_t at = 0;
    while (at < length && word[at] != '\0' && strchr(characters, upper(word[at])) != NULL) {
        at++;
    }
    return at == length;
}

bool lk_key_is_harmless(const char *word, size_t length)
{
    return is_made_of(word, length, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ+-._");
}

lk_key_kind lk_key_kind_of(const char *word, size_t length)
{
    static const struct {
        const char *prefix;
        lk_key_kind kind;
    } marks[] = {
        {IDENTITY_PREFIX, LK_KEY_PRIVATE}, {"age-plugin-", LK_KEY_PRIVATE},
        {"ssh-rsa", LK_KEY_SSH},           {"ssh-ed25519", LK_KEY_SSH},
        {"ssh-dss", LK_KEY_SSH},           {"ecdsa-sha2-", LK_KEY_SSH},
        {"sk-ssh-", LK_KEY_SSH},           {"sk-ecdsa-", LK_KEY_SSH},
        {"-----BEGIN", LK_KEY_PEM},
    };
    for (size_t i = 0; i < LK_COUNT(marks); i++) {
        const size_t size = strlen(marks[i].prefix);
        if (length >= size && strncasecmp(word, marks[i].prefix, size) == 0) {
            return marks[i].kind;
        }
    }
    if (length >= SHORTEST_PLUGIN_KEY && strncasecmp(word, "age1", 4) == 0) {
        /* Bech32's digits have no 1, so a second one ends a longer prefix: age1yubikey1... */
        const size_t plain = sizeof(lk_age_address) - 1;
        const bool mistyped = length + 1 >= plain && length <= plain + 1;
        if (mistyped || memchr(word + 5, '1', length - 5) == NULL) {
            return length >= SHORTEST_KEY ? LK_KEY_AGE : LK_KEY_NONE;
        }
        return strncasecmp(word, "age1pq1", 7) == 0 ? LK_KEY_POST_QUANTUM : LK_KEY_PLUGIN;
    }
    if (length >= SHORTEST_KEY && is_made_of(word, length, "0123456789ABCDEFX")) {
        return LK_KEY_HEX;
    }
    const bool base64 = is_made_of(word, length, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ+/=");
    return base64 && length >= SHORTEST_BASE64_KEY ? LK_KEY_BASE64 : LK_KEY_NONE;
}

const char *lk_key_kind_words(lk_key_kind kind)
{
    static const char *const words[] = {
        [LK_KEY_AGE] = "an age key",
        [LK_KEY_PRIVATE] = "a private key",
        [LK_KEY_POST_QUANTUM] = "a post-quantum age key",
        [LK_KEY_PLUGIN] = "the key of an age plugin, such as a YubiKey's",
        [LK_KEY_SSH] = "an SSH key",
        [LK_KEY_OPENPGP] = "an OpenPGP key",
        [LK_KEY_PEM] = "an OpenPGP or PEM block",
        [LK_KEY_HEX] = "hexadecimal, like an OpenPGP fingerprint, and not a key",
        [LK_KEY_BASE64] = "a key of an unknown kind",
        [LK_KEY_NONE] = "not an age key",
    };
    return words[kind];
}

lk_status lk_age_recipient_parse(lk_age_recipient *recipient, const char *text, lk_error *err)
{
    size_t length = strlen(text);
    text = trim(text, &length);
    const lk_key_kind kind = lk_key_kind_of(text, length);
    if (kind == LK_KEY_PRIVATE) {
        return LK_FAIL(err, LK_E_INPUT,
                       "that is a private key, not a recipient; give the public key, age1..., "
                       "which `age-keygen -y FILE` prints");
    }
    if (kind != LK_KEY_AGE) {
        return LK_FAIL(err, LK_E_INPUT,
                       "that is %s. Give an age X25519 public key, 62 characters that start with "
                       "age1; `latinkey keygen` makes one",
                       lk_key_kind_words(kind));
    }
    if (length != sizeof(lk_age_address) - 1) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the key has %zu characters, and an age X25519 public key has 62. Copy it "
                       "again, on one line",
                       length);
    }
    if (!bech32_decode(recipient->key, RECIPIENT_PREFIX, text, length)) {
        return LK_FAIL(err, LK_E_INPUT, "the recipient's checksum does not match; it was mistyped");
    }
    return LK_OK;
}

void lk_age_identity_generate(lk_age_identity *identity)
{
    crypto_box_keypair(identity->recipient.key, identity->secret);
}

void lk_age_identity_write(lk_buf *out, const lk_age_identity *identity)
{
    lk_buf_printf(out, "# public key: %s\n", lk_age_recipient_text(&identity->recipient).text);
    uint8_t *room = lk_buf_extend(out, LONGEST_TEXT);
    if (room != NULL) {
        bech32_encode((char *)room, IDENTITY_PREFIX, identity->secret, true);
    }
    lk_buf_add_byte(out, '\n');
}

bool lk_age_identity_parse(lk_age_identity *identity, const char *text, size_t length)
{
    return bech32_decode(identity->secret, IDENTITY_PREFIX, text, length) &&
           crypto_scalarmult_base(identity->recipient.key, identity->secret) == 0;
}

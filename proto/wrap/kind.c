#include "proto/wrap/kind.h"

#include <string.h>

#include "proto/text/openpgp.h"

#define MARK(text) sizeof(text) - 1, text

typedef enum {
    SCAN,
    CONVERT,
    PDF,
    UNPACK,
    COPY,
    MAIL,
    GPG,
    VAULT,
    KEY,
    ELSEWHERE
} step;

static const char *const steps[] = {
    [SCAN] = "scan its QR codes, or type its lines, and add that text",
    [CONVERT] = "save it as JPEG or PNG, or scan its QR codes and add their text",
    [PDF] = "copy all of its text, or scan its QR codes, and add that text",
    [UNPACK] = "unpack it, and add the files that are inside",
    [COPY] = "open it, and save it as plain text or copy all of its text",
    [MAIL] = "open it, then copy all of its text or save its attachments",
    [GPG] = "decrypt it with gpg, and add the result",
    [VAULT] = "open it with its own program, and copy the share out of it",
    [KEY] = "it is no share, but it may be the key to an encrypted one",
    [ELSEWHERE] = "look for the file that says \"This is a latinkey share\"",
};

/* The first match wins. Arrays, because pointers would be relocated at every start. */
static const struct {
    uint16_t offset;
    uint8_t length;
    char mark[29];
    char name[44];
    uint8_t family;
    uint8_t next;
} marks[] = {
    {0, MARK("\xFF\xD8\xFF"), "a JPEG picture", LK_FILE_PICTURE, SCAN},
    {0, MARK("\x89PNG"), "a PNG picture", LK_FILE_PICTURE, SCAN},
    {0, MARK("GIF87a"), "a GIF picture", LK_FILE_PICTURE, SCAN},
    {0, MARK("GIF89a"), "a GIF picture", LK_FILE_PICTURE, SCAN},
    {0, MARK("II*\0"), "a TIFF picture", LK_FILE_PICTURE, SCAN},
    {0, MARK("MM\0*"), "a TIFF picture", LK_FILE_PICTURE, SCAN},
    {8, MARK("WEBPVP8"), "a WebP picture", LK_FILE_PICTURE, SCAN},
    {4, MARK("ftypavi"), "an AVIF picture", LK_FILE_PICTURE, CONVERT},
    {4, MARK("ftyphe"), "a HEIC picture", LK_FILE_PICTURE, CONVERT},
    {4, MARK("ftypmif1"), "a HEIC picture", LK_FILE_PICTURE, CONVERT},
    {4, MARK("ftyp"), "a video or a sound recording", LK_FILE_BINARY, ELSEWHERE},
    {0, MARK("\x1A\x45\xDF\xA3"), "a video or a sound recording", LK_FILE_BINARY, ELSEWHERE},
    {0, MARK("%PDF-"), "a PDF", LK_FILE_PDF, PDF},
    {30, MARK("mimetypeapplication/vnd.oasi"), "an OpenDocument file", LK_FILE_OFFICE, COPY},
    {0, MARK("PK\3\4"), "a ZIP archive", LK_FILE_ARCHIVE, UNPACK},
    {0, MARK("PK\5\6"), "a ZIP archive", LK_FILE_ARCHIVE, UNPACK},
    {257, MARK("ustar\0"), "a tar archive", LK_FILE_ARCHIVE, UNPACK},
    {257, MARK("ustar  \0"), "a tar archive", LK_FILE_ARCHIVE, UNPACK},
    {0, MARK("\x1F\x8B"), "a gzip file", LK_FILE_ARCHIVE, UNPACK},
    {4, MARK("1AY&SY"), "a bzip2 file", LK_FILE_ARCHIVE, UNPACK},
    {0, MARK("\xFD\x37zXZ"), "an xz file", LK_FILE_ARCHIVE, UNPACK},
    {0, MARK("\x28\xB5\x2F\xFD"), "a zstd file", LK_FILE_ARCHIVE, UNPACK},
    {0, MARK("7z\xBC\xAF"), "a 7-Zip archive", LK_FILE_ARCHIVE, UNPACK},
    {0, MARK("Rar!\x1A"), "a RAR archive", LK_FILE_ARCHIVE, UNPACK},
    {0, MARK("\xD0\xCF\x11\xE0"), "an Outlook message or an older Office file", LK_FILE_BINARY,
     MAIL},
    {0, MARK("\x78\x9F\x3E\x22"), "an Outlook attachment (winmail.dat)", LK_FILE_BINARY, MAIL},
    {0, MARK("\x03\xD9\xA2\x9A"), "a KeePass database", LK_FILE_BINARY, VAULT},
    {0, MARK("Salted__"), "a file encrypted with openssl", LK_FILE_BINARY, VAULT},
    {0, MARK("LUKS\xBA\xBE"), "an encrypted disk", LK_FILE_BINARY, VAULT},
    {0, MARK("SQLite format 3\0"), "an SQLite database", LK_FILE_BINARY, VAULT},
    {0, MARK("\177ELF"), "a program", LK_FILE_BINARY, ELSEWHERE},
    {0, MARK("MZ\x90\0"), "a program", LK_FILE_BINARY, ELSEWHERE},
    {0, MARK("L\0\0\0\1\x14\2\0"), "a Windows shortcut", LK_FILE_BINARY, ELSEWHERE},
    {0, MARK("\0\5\x16\7"), "a Mac's note about another file", LK_FILE_BINARY, ELSEWHERE},
};

/* Anywhere in the first bytes. */
static const struct {
    char words[27];
    char name[36];
    uint8_t next;
} phrases[] = {
    {LK_OPENPGP_MESSAGE, "a PGP message", GPG},
    {"BEGIN PGP PRIVATE KEY", "a PGP private key", KEY},
    {"BEGIN PGP PUBLIC KEY", "a PGP public key", ELSEWHERE},
    {"AGE-SECRET-KEY-1", "an age private key", KEY},
    {"AGE-PLUGIN-", "an age private key", KEY},
    {"BEGIN OPENSSH PRIVATE KEY", "an SSH private key", KEY},
    {" PRIVATE KEY-----", "a private key", ELSEWHERE},
    {"PuTTY-User-Key-File", "a PuTTY private key", ELSEWHERE},
    {"BEGIN CERTIFICATE", "a certificate", ELSEWHERE},
    {"ssh-ed25519 AAAA", "an SSH public key", ELSEWHERE},
    {"ssh-rsa AAAA", "an SSH public key", ELSEWHERE},
    {"pkcs7-mime", "an S/MIME mail", MAIL},
    {"$ANSIBLE_VAULT;", "an Ansible vault", VAULT},
    {"Unseal Key 1:", "a list of Vault's unseal keys", ELSEWHERE},
    {"BEGIN LATINKEY INVITATION", "an invitation, not a share", ELSEWHERE},
    {"BEGIN LATINKEY VETO", "a veto, not a share", ELSEWHERE},
};

static bool holds(const void *bytes, size_t length, const char *words)
{
    return memmem(bytes, length, words, strlen(words)) != NULL;
}

lk_file_kind lk_binary_kind_of(const void *bytes, size_t length)
{
    const char *start = bytes;
    length = length < LK_KIND_BYTES ? length : LK_KIND_BYTES;
    if (length >= 30 && memcmp(start, "PK\3\4", 4) == 0 &&
        (holds(start, length, "[Content_Types].xml") || holds(start, length, "_rels/.rels"))) {
        return (lk_file_kind){LK_FILE_OFFICE, "an Office document", steps[COPY]};
    }
    if (length >= 10 && memcmp(start, "BM", 2) == 0 && memcmp(start + 6, "\0\0\0\0", 4) == 0) {
        return (lk_file_kind){LK_FILE_PICTURE, "a BMP picture", steps[SCAN]};
    }
    for (size_t i = 0; i < LK_COUNT(marks); i++) {
        if (length >= (size_t)marks[i].offset + marks[i].length &&
            start[marks[i].offset] == marks[i].mark[0] &&
            memcmp(start + marks[i].offset, marks[i].mark, marks[i].length) == 0) {
            return (lk_file_kind){marks[i].family, marks[i].name, steps[marks[i].next]};
        }
    }
    return (lk_file_kind){0};
}

static size_t run_of(const char *text, size_t length, const char *characters)
{
    size_t count = 0;
    while (count < length && text[count] != '\0' && strchr(characters, text[count]) != NULL) {
        count++;
    }
    return count;
}

/* The first line is "[TOKEN-]NUMBER-HEX". */
static bool is_ssss(const char *text, size_t length)
{
    const char *feed = memchr(text, '\n', length);
    size_t end = feed != NULL ? (size_t)(feed - text) : length;
    end -= end > 0 && text[end - 1] == '\r';
    size_t start = end;
    while (start > 0 && run_of(text + start - 1, 1, "0123456789abcdef") == 1) {
        start--;
    }
    size_t number = start > 0 ? start - 1 : 0;
    while (number > 0 && run_of(text + number - 1, 1, "0123456789") == 1) {
        number--;
    }
    return end - start >= 6 && (end - start) % 2 == 0 && start >= number + 2 &&
           text[start - 1] == '-' && (number == 0 || text[number - 1] == '-');
}

/* How many words the text has, if it has nothing but words as mnemonics have them. */
static size_t count_words(const char *text, size_t length)
{
    size_t count = 0;
    for (size_t at = 0; (at += run_of(text + at, length - at, " \t\r\n")) < length; count++) {
        const size_t letters = run_of(text + at, length - at, "abcdefghijklmnopqrstuvwxyz");
        if (letters < 3 || letters > 8) {
            return 0;
        }
        at += letters;
    }
    return count;
}

lk_file_kind lk_file_kind_of(const void *bytes, size_t length)
{
    const lk_file_kind binary = lk_binary_kind_of(bytes, length);
    if (binary.family != LK_FILE_UNKNOWN || length == 0) {
        return binary;
    }
    if (lk_openpgp_is_message(bytes, length)) {
        return (lk_file_kind){LK_FILE_BINARY, "a PGP message", steps[GPG]};
    }
    length = length < LK_KIND_BYTES ? length : LK_KIND_BYTES;
    for (size_t i = 0; i < LK_COUNT(phrases); i++) {
        if (holds(bytes, length, phrases[i].words)) {
            return (lk_file_kind){LK_FILE_TEXT, phrases[i].name, steps[phrases[i].next]};
        }
    }
    if (is_ssss(bytes, length)) {
        return (lk_file_kind){LK_FILE_TEXT, "a share of ssss", "recover it with ssss-combine"};
    }
    const size_t words = count_words(bytes, length);
    if (words == 20 || words == 33) {
        return (lk_file_kind){LK_FILE_TEXT, "probably a SLIP-39 share",
                              "recover it with the wallet that made it"};
    }
    if (words >= 12 && words <= 24 && words % 3 == 0) {
        return (lk_file_kind){LK_FILE_TEXT, "probably a wallet's recovery phrase",
                              "it is a secret itself, so keep it private"};
    }
    return (lk_file_kind){0};
}

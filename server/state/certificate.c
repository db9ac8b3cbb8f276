#include "server/state/certificate.h"

#include <string.h>

#include "proto/text/text.h"
#include "proto/text/timestamp.h"
#include "server/state/keys.h"
#include "server/tls/serving.h"

enum {
    LARGEST_PEM = 1024 * 1024,
    USUAL_NAMES = 5,
    WARNING_SECONDS = 14 * 24 * 60 * 60
};

#define NEW_AUTHORITY                                                                              \
    "remove " LK_AUTHORITY_FILE " and " LK_AUTHORITY_KEY_FILE                                      \
    ", start latinkeyd, and hand out every profile again"

/* The self-made files. */
typedef struct {
    lk_path authority;
    lk_path authority_key;
    lk_path key;
    lk_path certificate;
} tls_paths;

static lk_status find_paths(tls_paths *paths, const lk_config *config, lk_error *err)
{
    LK_TRY(lk_path_join(&paths->authority, config->keys.text, LK_AUTHORITY_FILE, err));
    LK_TRY(lk_path_join(&paths->authority_key, config->keys.text, LK_AUTHORITY_KEY_FILE, err));
    LK_TRY(lk_path_join(&paths->key, config->keys.text, LK_TLS_KEY_FILE, err));
    return lk_path_join(&paths->certificate, config->state.text, LK_CERTIFICATE_FILE, err);
}

/* PEM is ASCII, whatever an editor wrapped it in. */
static lk_status read_pem(lk_buf *out, const char *path, bool secret, lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(secret ? lk_key_file_read(&bytes, path, err)
                  : lk_file_read(&bytes, path, LARGEST_PEM, err));
    return lk_text_decode(out, bytes.data, bytes.length, LK_TEXT_LOSSY, err);
}

static lk_status read_certificates(lk_buf *out, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(read_pem(&text, path, false, err));
    const lk_status status = lk_x509_certificates(out, &text, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path).text);
    }
    return status;
}

static lk_status establish_key(lk_buf *key, const char *path, lk_error *err)
{
    if (lk_path_exists(path)) {
        return read_pem(key, path, true, err);
    }
    LK_TRY(lk_x509_new_key(key, err));
    return lk_file_create(path, key->data, key->length, err);
}

static lk_status check_dates(const lk_x509_facts *facts, const char *path, const char *remedy,
                             lk_error *err)
{
    const int64_t now = lk_time_now();
    const bool early = now < facts->start;
    if (!early && now <= facts->end) {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_CONFLICT,
                   "%s %s %s, and this machine's clock says %s. If the clock is wrong, set it. "
                   "Otherwise the file %s: %s",
                   lk_text_brief(path).text, early ? "is not valid until" : "expired at",
                   lk_time_text(early ? facts->start : facts->end).text, lk_time_text(now).text,
                   early ? "was made on a wrong clock" : "is old, or was made on a wrong clock",
                   remedy);
}

/* The key is written first, so a certificate without one is a loss and not a crash. */
static lk_status read_authority(lk_x509_pair *authority, const tls_paths *paths,
                                const lk_public_key *dealer, lk_error *err)
{
    const lk_brief key = lk_text_brief(paths->authority_key.text);
    lk_x509_facts facts;
    lk_public_key owner;
    LK_TRY(read_certificates(&authority->certificate, paths->authority.text, err));
    if (!lk_path_exists(paths->authority_key.text)) {
        return LK_FAIL(err, LK_E_IO, "%s is missing. Restore it; or " NEW_AUTHORITY, key.text);
    }
    LK_TRY(read_pem(&authority->key, paths->authority_key.text, true, err));
    LK_TRY(lk_x509_describe(&facts, authority, err));
    if (!facts.has_key) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s is not the key of " LK_AUTHORITY_FILE ": one is damaged or another "
                       "dealer's. Restore both from one backup; or " NEW_AUTHORITY,
                       key.text);
    }
    if (lk_paserk_parse(&owner, facts.owner) && memcmp(&owner, dealer, sizeof owner) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s was made for the dealer %s, but " LK_DEALER_KEY_FILE " is that of %s. "
                       "Restore the key files from one backup; or, if " LK_DEALER_KEY_FILE
                       " is the right one, " NEW_AUTHORITY,
                       lk_text_brief(paths->authority.text).text, lk_paserk_of(&owner).text,
                       lk_paserk_of(dealer).text);
    }
    return check_dates(&facts, paths->authority.text, NEW_AUTHORITY, err);
}

static lk_status establish_authority(lk_x509_pair *authority, const tls_paths *paths,
                                     const lk_public_key *dealer, lk_error *err)
{
    if (!lk_path_exists(paths->authority.text)) {
        LK_AUTO(lk_x509_pair) made = {0};
        LK_TRY(establish_key(&made.key, paths->authority_key.text, err));
        LK_TRY(lk_x509_new_authority(&made.certificate, &made.key, lk_paserk_of(dealer).text, err));
        LK_TRY(lk_file_create(paths->authority.text, made.certificate.data, made.certificate.length,
                              err));
    }
    return read_authority(authority, paths, dealer, err);
}

/* Only the last certificate issued shows which TLS key and authority served together. */
static lk_status check_issued(const lk_x509_pair *pair, const lk_x509_pair *authority,
                              const tls_paths *paths, lk_error *err)
{
    lk_x509_facts facts;
    LK_TRY(lk_x509_describe(&facts, pair, err));
    const bool signed_here = lk_x509_leads_to(&pair->certificate, &authority->certificate);
    if (!signed_here || !facts.has_key) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s does not belong with %s: one was replaced, perhaps by another dealer's. "
                       "Unless you meant that, restore the key files from one backup",
                       lk_text_brief(signed_here ? paths->key.text : paths->authority.text).text,
                       lk_text_brief(paths->certificate.text).text);
    }
    return check_dates(&facts, paths->certificate.text, "a start or SIGHUP makes a new one", err);
}

const char *lk_public_host(const lk_config *config)
{
    return config->public.port != 0 ? config->public.host : lk_endpoint_local_host(&config->listen);
}

static void add_name(const char **names, const char *name)
{
    while (*names != NULL && strcmp(*names, name) != 0) {
        names++;
    }
    *names = name;
}

static lk_status renew_if_due(lk_x509_pair *pair, const lk_x509_pair *authority,
                              const tls_paths *paths, const lk_config *config, lk_error *err)
{
    const char *names[USUAL_NAMES + LK_MAX_TLS_NAMES + 1] = {"localhost", "127.0.0.1", "::1"};
    add_name(names, lk_endpoint_local_host(&config->listen));
    add_name(names, lk_public_host(config));
    for (size_t i = 0; i < config->tls_name_count; i++) {
        add_name(names, config->tls_names[i]);
    }
    const char *path = paths->certificate.text;
    lk_buf *text = &pair->certificate;
    lk_error doubt;
    if (read_certificates(text, path, NULL) == LK_OK) {
        if (lk_x509_is_current(pair, &authority->certificate, names)) {
            return LK_OK;
        }
        if (check_issued(pair, authority, paths, &doubt) != LK_OK) {
            LK_JOURNAL(LK_JOURNAL_WARNING, "certificate_in_doubt",
                       LK_NOTE_TEXT("error", doubt.message));
        }
    }
    lk_buf_free(text);
    const lk_status status = lk_x509_issue(text, authority, &pair->key, names, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the tls files in %s", lk_text_brief(config->keys.text).text);
        return status;
    }
    LK_JOURNAL(LK_JOURNAL_INFO, "certificate_issued", LK_NOTE_TEXT("file", path));
    return lk_file_replace(path, text->data, text->length, err);
}

static lk_status establish_self_made(lk_x509_pair *pair, const lk_config *config,
                                     const lk_public_key *dealer, lk_error *err)
{
    LK_AUTO(lk_x509_pair) authority = {0};
    tls_paths paths;
    LK_TRY(find_paths(&paths, config, err));
    LK_TRY(establish_authority(&authority, &paths, dealer, err));
    LK_TRY(establish_key(&pair->key, paths.key.text, err));
    return renew_if_due(pair, &authority, &paths, config, err);
}

static lk_status read_configured(lk_x509_pair *pair, const lk_config *config, lk_error *err)
{
    LK_TRY(read_certificates(&pair->certificate, config->tls_cert, err));
    return read_pem(&pair->key, config->tls_key, true, err);
}

static lk_status check_configured(const lk_x509_pair *pair, const lk_config *config, lk_error *err)
{
    const lk_brief certificate = lk_text_brief(config->tls_cert);
    LK_AUTO(lk_buf) anchor = {0};
    lk_x509_facts facts;
    LK_TRY(lk_x509_describe(&facts, pair, err));
    if (!facts.has_key) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s is not the key of the first certificate in %s, or has a passphrase",
                       lk_text_brief(config->tls_key).text, certificate.text);
    }
    LK_TRY(lk_certificate_anchor(&anchor, config, err));
    if (!lk_x509_leads_to(&pair->certificate, &anchor)) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the chain in %s does not lead to the authority that profiles trust; check "
                       "its intermediates and tls-ca",
                       certificate.text);
    }
    return check_dates(&facts, config->tls_cert, "get a new certificate", err);
}

lk_status lk_authority_check(const lk_config *config, const lk_public_key *dealer, lk_error *err)
{
    LK_AUTO(lk_x509_pair) authority = {0};
    tls_paths paths;
    LK_TRY(find_paths(&paths, config, err));
    if (config->tls_cert != NULL || !lk_path_exists(paths.authority.text)) {
        return LK_OK;
    }
    return read_authority(&authority, &paths, dealer, err);
}

lk_status lk_certificate_check(const lk_config *config, const lk_public_key *dealer, lk_error *err)
{
    LK_AUTO(lk_x509_pair) authority = {0};
    LK_AUTO(lk_x509_pair) pair = {0};
    tls_paths paths;
    if (config->tls_cert != NULL) {
        LK_TRY(read_configured(&pair, config, err));
        return check_configured(&pair, config, err);
    }
    LK_TRY(find_paths(&paths, config, err));
    LK_TRY(read_authority(&authority, &paths, dealer, err));
    LK_TRY(read_pem(&pair.key, paths.key.text, true, err));
    if (!lk_path_exists(paths.certificate.text)) {
        /* As after a restore. A trial shows that the next start can make one. */
        return lk_x509_issue(&pair.certificate, &authority, &pair.key,
                             (const char *[]){"localhost", NULL}, err);
    }
    LK_TRY(read_certificates(&pair.certificate, paths.certificate.text, err));
    return check_issued(&pair, &authority, &paths, err);
}

lk_status lk_certificate_install(const lk_config *config, const lk_public_key *dealer,
                                 lk_error *err)
{
    LK_AUTO(lk_x509_pair) pair = {0};
    lk_error doubt;
    const bool own = config->tls_cert != NULL;
    LK_TRY(own ? read_configured(&pair, config, err)
               : establish_self_made(&pair, config, dealer, err));
    const lk_status status = lk_serving_install(&pair, err);
    if (status != LK_OK && own) {
        lk_error_prefix(err, "%s with %s", lk_text_brief(config->tls_cert).text,
                        lk_text_brief(config->tls_key).text);
    }
    LK_TRY(status);
    if (own && check_configured(&pair, config, &doubt) != LK_OK) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "certificate_in_doubt",
                   LK_NOTE_TEXT("error", doubt.message));
    }
    if (!lk_x509_names(&pair.certificate, lk_public_host(config))) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "certificate_lacks_name",
                   LK_NOTE_TEXT("host", lk_public_host(config)),
                   LK_NOTE_TEXT("advice", "set url to a name that the certificate has"));
    }
    if (lk_serving_expiry() < lk_time_now() + WARNING_SECONDS) {
        const lk_timestamp end = lk_time_text(lk_serving_expiry());
        LK_JOURNAL(LK_JOURNAL_WARNING, "certificate_expires", LK_NOTE_TEXT("at", end.text));
    }
    return LK_OK;
}

lk_status lk_certificate_anchor(lk_buf *out, const lk_config *config, lk_error *err)
{
    if (config->tls_ca != NULL) {
        return read_certificates(out, config->tls_ca, err);
    }
    if (config->tls_cert == NULL) {
        lk_path path;
        LK_TRY(lk_path_join(&path, config->keys.text, LK_AUTHORITY_FILE, err));
        return read_certificates(out, path.text, err);
    }
    LK_AUTO(lk_buf) chain = {0};
    LK_TRY(read_certificates(&chain, config->tls_cert, err));
    return lk_x509_anchor(out, &chain, err);
}

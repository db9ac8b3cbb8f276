#include "client/bigfile/age_file.h"

#include <fcntl.h>
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/cli/input.h"
#include "core/base/memory.h"
#include "proto/age/age.h"

/* Secret. */
typedef struct {
    lk_age_identity identity;
    lk_age_payload_key key;
    lk_sink sink;
} secrets;

lk_status lk_age_file_encrypt(lk_draft *draft, lk_source source, lk_buf *identity, lk_error *err)
{
    secrets *own = lk_alloc_locked(1, sizeof *own);
    if (own == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_buf header = {0};
    uint64_t length = 0;
    lk_age_identity_generate(&own->identity);
    lk_age_identity_write(identity, &own->identity);
    lk_status status = lk_buf_check(identity, err);
    if (status == LK_OK) {
        status = lk_age_header_write(&header, &own->key, &own->identity.recipient, 1, err);
    }
    if (status == LK_OK) {
        lk_sink_start(&own->sink, draft->fd, draft->path.text, true);
        lk_sink_prefix(&own->sink, &header);
        status = lk_pipeline_run(LK_PIPELINE_SEAL, source, &own->sink, &own->key, &length, err);
    }
    lk_buf_free(&header);
    lk_free(own);
    return status;
}

bool lk_age_file_is(const char *path)
{
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        return false;
    }
    char start[sizeof LK_AGE_VERSION_LINE];
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    const ssize_t got = read(fd, start, sizeof start);
    close(fd);
    return got > 0 && lk_age_is_binary(start, (size_t)got);
}

/* An age file whose header has been read. Secret. */
typedef struct {
    lk_source source;
    uint8_t *head;
    lk_age_payload_key key;
    lk_sink sink;
} reader;

static lk_status read_header(reader *file, const char *path, const lk_age_identities *identities,
                             lk_error *err)
{
    const bool piped = strcmp(path, "-") == 0;
    *file = (reader){.source = {.fd = -1, .name = lk_input_name(path)}};
    lk_status status = piped ? lk_input_claim(err) : LK_OK;
    if (status != LK_OK) {
        return status;
    }
    file->source.fd = piped ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (file->source.fd < 0) {
        return lk_file_failure("read", path, err);
    }
    file->head = lk_alloc(LK_AGE_MAX_HEADER, 1);
    if (file->head == NULL) {
        return LK_NO_MEMORY(err);
    }
    size_t got = 0;
    size_t used = 0;
    status =
        lk_fd_fill(file->source.fd, file->source.name, file->head, LK_AGE_MAX_HEADER, &got, err);
    if (status == LK_OK) {
        status = lk_age_header_read(&file->key, &used, file->head, got, identities, err);
    }
    file->source.head = file->head + used;
    file->source.head_length = got - used;
    return status;
}

static void close_reader(reader *file)
{
    if (file->source.fd >= 0) {
        close(file->source.fd);
    }
    lk_free(file->head);
    sodium_memzero(file, sizeof *file);
}

lk_status lk_age_file_match(const char *path, const lk_age_identities *identities, lk_error *err)
{
    reader file;
    const lk_status status = read_header(&file, path, identities, err);
    close_reader(&file);
    return status;
}

static lk_status check_whole(const reader *file, lk_error *err)
{
    const off_t start = lseek(file->source.fd, 0, SEEK_CUR);
    if (start < 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a pipe cannot be checked before it is written to standard output; add "
                       "--out FILE");
    }
    uint64_t length = 0;
    const lk_status status =
        lk_pipeline_run(LK_PIPELINE_CHECK, file->source, NULL, &file->key, &length, err);
    if (status == LK_OK && lseek(file->source.fd, start, SEEK_SET) < 0) {
        return lk_file_failure("read", file->source.name, err);
    }
    return status;
}

lk_status lk_age_file_decrypt(lk_draft *draft, const char *path,
                              const lk_age_identities *identities, uint64_t *length, lk_error *err)
{
    reader file;
    lk_status status = read_header(&file, path, identities, err);
    if (status == LK_OK && draft == NULL) {
        status = check_whole(&file, err);
    }
    if (status == LK_OK) {
        lk_sink_start(&file.sink, draft != NULL ? draft->fd : STDOUT_FILENO,
                      draft != NULL ? draft->path.text : "standard output", draft != NULL);
        status = lk_pipeline_run(LK_PIPELINE_OPEN, file.source, &file.sink, &file.key, length, err);
    }
    if (status == LK_E_DECRYPT) {
        lk_error_prefix(err, "%s", lk_input_name(path));
    }
    close_reader(&file);
    return status;
}

#include "server/observe/journal.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>
#include <utf8proc.h>

#include "server/observe/metrics.h"

enum {
    LINE_BYTES = 4096,
    FIELD_RESERVE = 128, /* room for a name, a number and the end of the line */
    BATCH_BYTES = 512 * 1024,
    BATCH_MICROSECONDS = 5000,
    STOP_SECONDS = 2
};

static const char *const level_names[] = {"debug", "info", "warning", "error"};

typedef struct {
    char text[LINE_BYTES];
    size_t length;
} log_line;

static struct {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pthread_t thread;
    lk_journal_level least;
    bool running;
    unsigned filling; /* the batch that takes new lines; the other one is being written */
    size_t length;
} journal = {.lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER};

static char batches[2][BATCH_BYTES];

static void add(log_line *line, const char *text)
{
    const size_t length = strlen(text);
    if (length <= sizeof line->text - line->length) {
        memcpy(line->text + line->length, text, length);
        line->length += length;
    }
}

static void add_escape(log_line *line, uint32_t unit)
{
    char escape[16];
    snprintf(escape, sizeof escape, "\\u%04" PRIx32, unit);
    add(line, escape);
}

/* Only printable ASCII reaches the log, so that no name can forge a line or drive a terminal. */
static void add_string(log_line *line, const char *text)
{
    add(line, "\"");
    for (const uint8_t *at = (const uint8_t *)text;
         *at != 0 && line->length < LINE_BYTES - FIELD_RESERVE;) {
        if (*at >= ' ' && *at <= '~' && *at != '"' && *at != '\\') {
            line->text[line->length++] = (char)*at++;
            continue;
        }
        utf8proc_int32_t decoded = 0;
        const utf8proc_ssize_t used =
            utf8proc_iterate(at, (utf8proc_ssize_t)strnlen((const char *)at, 4), &decoded);
        const uint32_t point = used > 0 ? (uint32_t)decoded : 0xFFFD;
        at += used > 0 ? used : 1;
        if (point > 0xFFFF) {
            add_escape(line, 0xD800 + ((point - 0x10000) >> 10));
        }
        add_escape(line, point > 0xFFFF ? 0xDC00 + (point & 0x3FF) : point);
    }
    add(line, "\"");
}

static void add_field(log_line *line, const lk_journal_field *field)
{
    if ((field->text == NULL && field->number == NULL) ||
        line->length >= LINE_BYTES - FIELD_RESERVE) {
        return;
    }
    add(line, ",\"");
    add(line, field->name);
    add(line, "\":");
    if (field->number == NULL) {
        add_string(line, field->text);
        return;
    }
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRId64, *field->number);
    add(line, digits);
}

static void begin(log_line *line, lk_journal_level level, const char *event)
{
    struct timespec now;
    struct tm utc;
    clock_gettime(CLOCK_REALTIME, &now);
    gmtime_r(&now.tv_sec, &utc);
    line->length = strftime(line->text, LINE_BYTES, "{\"time\":\"%Y-%m-%dT%H:%M:%S", &utc);
    line->length += (size_t)snprintf(line->text + line->length, FIELD_RESERVE,
                                     ".%03ldZ\",\"level\":\"%s\",\"event\":", now.tv_nsec / 1000000,
                                     level_names[level]);
    add_string(line, event);
}

static void write_all(const char *bytes, size_t length)
{
    while (length > 0) {
        const ssize_t written = write(STDERR_FILENO, bytes, length);
        if (written < 0 && errno != EINTR) {
            lk_metric_add(LK_METRIC_LOG_DROPS, 1);
            return;
        }
        if (written > 0) {
            bytes += written;
            length -= (size_t)written;
        }
    }
}

void lk_journal_write(lk_journal_level level, const char *event, const lk_journal_field *fields)
{
    if (level < journal.least) {
        return;
    }
    log_line line;
    begin(&line, level, event);
    for (; fields->name != NULL; fields++) {
        add_field(&line, fields);
    }
    add(&line, "}\n");

    pthread_mutex_lock(&journal.lock);
    if (!journal.running) {
        write_all(line.text, line.length);
    } else if (line.length > BATCH_BYTES - journal.length) {
        lk_metric_add(LK_METRIC_LOG_DROPS, 1);
    } else {
        memcpy(batches[journal.filling] + journal.length, line.text, line.length);
        journal.length += line.length;
        pthread_cond_signal(&journal.wake);
    }
    pthread_mutex_unlock(&journal.lock);
}

static void *write_batches(void *unused)
{
    pthread_mutex_lock(&journal.lock);
    while (journal.running || journal.length > 0) {
        if (journal.length == 0) {
            pthread_cond_wait(&journal.wake, &journal.lock);
            continue;
        }
        const char *batch = batches[journal.filling];
        const size_t length = journal.length;
        journal.filling ^= 1U;
        journal.length = 0;
        pthread_mutex_unlock(&journal.lock);
        write_all(batch, length);
        usleep(BATCH_MICROSECONDS); /* under load, one write carries many lines */
        pthread_mutex_lock(&journal.lock);
    }
    pthread_mutex_unlock(&journal.lock);
    return unused;
}

lk_status lk_journal_level_parse(lk_journal_level *level, const char *text, lk_error *err)
{
    for (size_t i = 0; i < LK_COUNT(level_names); i++) {
        if (strcasecmp(text, level_names[i]) == 0) {
            *level = (lk_journal_level)i;
            return LK_OK;
        }
    }
    return LK_FAIL(err, LK_E_USAGE, "give debug, info, warning or error");
}

lk_status lk_journal_start(lk_journal_level least, lk_error *err)
{
    journal.least = least;
    journal.running = true;
    if (pthread_create(&journal.thread, NULL, write_batches, NULL) != 0) {
        journal.running = false;
        return LK_FAIL(err, LK_E_INTERNAL, "cannot start a thread; check the limit on processes");
    }
    return LK_OK;
}

void lk_journal_stop(void)
{
    pthread_mutex_lock(&journal.lock);
    const bool was_running = journal.running;
    journal.running = false;
    pthread_cond_signal(&journal.wake);
    pthread_mutex_unlock(&journal.lock);
    if (was_running) {
        const struct timespec deadline = {.tv_sec = time(NULL) + STOP_SECONDS};
        pthread_timedjoin_np(journal.thread, NULL, &deadline);
    }
}

#include "client/unpack/confined.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/keys/program.h"
#include "client/unpack/picture.h"
#include "host/files.h"

#define TOOL_MEMORY ((rlim_t)2 << 30)

time_t lk_confined_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

/* Both the alarm and the limit outlast exec. */
static bool confine(const lk_confined *job)
{
    const time_t left = job->deadline - lk_confined_now();
    signal(SIGXFSZ, SIG_IGN);
    alarm(left > 0 ? (unsigned)left : 1);
    return setrlimit(RLIMIT_FSIZE, &(struct rlimit){0, 0}) == 0;
}

/* A PDF is read from its end, so it comes as a file in memory. */
static bool prepare_tool(const void *context)
{
    const lk_confined *job = context;
    const int fd = memfd_create("latinkey", MFD_CLOEXEC);
    setrlimit(RLIMIT_AS, &(struct rlimit){TOOL_MEMORY, TOOL_MEMORY}); /* unless it is lower */
    return fd >= 0 && lk_fd_write(fd, "", job->input->data, job->input->length, NULL) == LK_OK &&
           lseek(fd, 0, SEEK_SET) == 0 && dup2(fd, STDIN_FILENO) == STDIN_FILENO && confine(job);
}

static _Noreturn void send_and_exit(lk_buf *result, bool good)
{
    const bool sent = good && !result->failed &&
                      lk_fd_write(STDOUT_FILENO, "", result->data, result->length, NULL) == LK_OK;
    lk_buf_free(result);
    _exit(sent ? EXIT_SUCCESS : EXIT_FAILURE);
}

static bool list_and_exit(const void *context)
{
    const lk_confined *job = context;
    lk_buf listing = {0};
    if (!confine(job)) {
        return false;
    }
    lk_archive_list(&listing, job->input->data, job->input->length, job->room);
    send_and_exit(&listing, true);
}

static bool scan_and_exit(const void *context)
{
    const lk_confined *job = context;
    lk_buf codes = {0};
    send_and_exit(&codes, confine(job) && lk_picture_scan(&codes, job->input));
}

/* A tool's own words may quote the file, so none is passed on. */
static lk_status run(lk_buf *out, lk_program *program, const lk_confined *job)
{
    if (lk_confined_now() >= job->deadline) {
        return LK_E_LIMIT;
    }
    const lk_status status = lk_program_run(out, program, "", 0, LK_E_SHARE, NULL);
    if (status != LK_E_SHARE) {
        return status == LK_OK || status == LK_E_MEMORY ? status : LK_E_INPUT;
    }
    const int ended = program->ended;
    if (ended == 0) {
        return LK_OK; /* it found nothing */
    }
    if (WIFSIGNALED(ended) && WTERMSIG(ended) == SIGALRM) {
        return LK_E_LIMIT;
    }
    return strstr(lk_buf_text(&program->complaint), "password") != NULL ? LK_E_DECRYPT : LK_E_INPUT;
}

lk_status lk_confined_run(lk_buf *out, const lk_confined *job, const char *command)
{
    LK_AUTO(lk_program) program = {.prepare = prepare_tool, .context = job};
    while (*command != '\0') {
        const size_t length = strcspn(command, " ");
        lk_program_add(&program, "%.*s", (int)length, command);
        command += length + (command[length] == ' ');
    }
    LK_TRY(lk_buf_check(&program.arguments, NULL));
    return lk_program_exists(lk_buf_text(&program.arguments)) ? run(out, &program, job)
                                                              : LK_E_NOT_FOUND;
}

lk_status lk_confined_list(lk_buf *listing, const lk_confined *job)
{
    LK_AUTO(lk_program) program = {.prepare = list_and_exit, .context = job};
    lk_program_add(&program, "libarchive");
    return lk_archive_load() ? run(listing, &program, job) : LK_E_NOT_FOUND;
}

lk_status lk_confined_scan(lk_buf *codes, const lk_confined *job)
{
    LK_AUTO(lk_program) program = {.prepare = scan_and_exit, .context = job};
    lk_program_add(&program, "libzbar");
    return run(codes, &program, job);
}

#include "client/keys/program.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/cli/interrupt.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "host/files.h"

enum {
    MAX_PIPES = LK_PROGRAM_FIRST_FD + LK_PROGRAM_INPUTS,
    MAX_OUTPUT = 128 * 1024 * 1024,
    MAX_COMPLAINT = 600,
    PIECE = 16 * 1024
};

void lk_program_add(lk_program *program, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    lk_buf_vprintf(&program->arguments, format, values);
    va_end(values);
    lk_buf_add_byte(&program->arguments, '\0');
}

void lk_program_add_pipe(lk_program *program, const char *option, const void *bytes, size_t length)
{
    if (program->input_count == LK_PROGRAM_INPUTS) {
        program->arguments.failed = true;
        return;
    }
    lk_program_add(program, "%s=/dev/fd/%zu", option, LK_PROGRAM_FIRST_FD + program->input_count);
    program->inputs[program->input_count++] = (struct lk_program_input){bytes, length};
}

/* Pipe number N is the child's descriptor N. A closed end is -1. */
typedef struct {
    size_t count;
    struct pollfd ours[MAX_PIPES];
    int theirs[MAX_PIPES];
    struct lk_program_input unsent[MAX_PIPES];
    lk_buf line; /* of standard error */
    pid_t id;
    lk_undo on_interrupt;
} child;

static void close_end(int *fd)
{
    if (*fd >= 0) {
        close(*fd);
    }
    *fd = -1;
}

static void stop(void *context)
{
    kill(((const child *)context)->id, SIGTERM);
}

/* Returns its wait status. */
static int reap(child *running)
{
    lk_undo_remove(&running->on_interrupt);
    int status = -1;
    while (waitpid(running->id, &status, 0) < 0 && errno == EINTR) {
    }
    running->id = 0;
    return status;
}

static void child_free(child *running)
{
    for (size_t i = 0; i < running->count; i++) {
        close_end(&running->ours[i].fd);
        close_end(&running->theirs[i]);
    }
    if (running->id > 0) {
        stop(running);
        reap(running);
    }
    lk_buf_free(&running->line);
}

static bool add_pipe(child *running)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    const size_t number = running->count++;
    const bool we_write = number != STDOUT_FILENO && number != STDERR_FILENO;
    running->ours[number] = (struct pollfd){ends[we_write], we_write ? POLLOUT : POLLIN, 0};
    /* Above every number that the child's descriptors get, so that none is overwritten. */
    running->theirs[number] = fcntl(ends[!we_write], F_DUPFD_CLOEXEC, MAX_PIPES);
    close(ends[!we_write]);
    return running->theirs[number] >= 0 && fcntl(ends[we_write], F_SETFL, O_NONBLOCK) == 0;
}

/* 0, or an error number. */
static int spawn(child *running, char *const *arguments)
{
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error != 0) {
        return error;
    }
    for (size_t i = 0; i < running->count && error == 0; i++) {
        error = posix_spawn_file_actions_adddup2(&actions, running->theirs[i], (int)i);
    }
    pid_t id = 0;
    if (error == 0) {
        error = posix_spawnp(&id, arguments[0], &actions, NULL, arguments, environ);
    }
    posix_spawn_file_actions_destroy(&actions);
    running->id = error == 0 ? id : 0;
    return error;
}

/* The same with `prepare`. No handler of ours may run in the copy: it would undo our work. */
static int spawn_prepared(child *running, const lk_program *program, char *const *arguments)
{
    sigset_t signals;
    sigset_t before;
    sigfillset(&signals);
    sigprocmask(SIG_SETMASK, &signals, &before);
    const pid_t id = fork();
    if (id != 0) {
        const int error = id < 0 ? errno : 0;
        sigprocmask(SIG_SETMASK, &before, NULL);
        running->id = id < 0 ? 0 : id;
        return error;
    }
    for (int number = 1; number < NSIG; number++) {
        signal(number, SIG_DFL);
    }
    bool ready = sigprocmask(SIG_UNBLOCK, &signals, NULL) == 0;
    for (size_t i = 0; i < running->count; i++) {
        close_end(&running->ours[i].fd);
    }
    for (size_t i = 0; i < running->count; i++) {
        ready &= dup2(running->theirs[i], (int)i) >= 0;
    }
    if (ready && program->prepare(program->context)) {
        execvp(arguments[0], arguments);
    }
    _exit(EXIT_FAILURE);
}

static lk_status start(child *running, const lk_program *program, lk_error *err)
{
    LK_TRY(lk_buf_check(&program->arguments, err));
    char *all = (char *)program->arguments.data;
    LK_AUTO_FREE char **arguments = NULL;
    LK_TRY(LK_NEW(arguments, program->arguments.length + 1, err));
    for (size_t at = 0, i = 0; at < program->arguments.length; at += strlen(all + at) + 1) {
        arguments[i++] = all + at;
    }
    while (running->count < LK_PROGRAM_FIRST_FD + program->input_count) {
        if (!add_pipe(running)) {
            return lk_file_failure("run", all, err);
        }
    }
    memcpy(running->unsent + LK_PROGRAM_FIRST_FD, program->inputs, sizeof program->inputs);
    signal(SIGCHLD, SIG_DFL); /* if it came ignored, the exit status would be lost */
    errno = program->prepare != NULL ? spawn_prepared(running, program, arguments)
                                     : spawn(running, arguments);
    if (errno == ENOENT) {
        return LK_FAIL(err, LK_E_IO,
                       "that takes the program `%s`, which is not in PATH; install it", all);
    }
    if (errno != 0) {
        return lk_file_failure("run", all, err);
    }
    running->on_interrupt = (lk_undo){.undo = stop, .context = running};
    lk_undo_add(&running->on_interrupt);
    for (size_t i = 0; i < running->count; i++) {
        close_end(&running->theirs[i]);
    }
    return LK_OK;
}

/* These two return whether the pipe has more to carry. */
static bool send_some(int fd, struct lk_program_input *unsent)
{
    const ssize_t sent = write(fd, unsent->bytes, unsent->length);
    if (sent < 0) {
        return errno == EAGAIN || errno == EINTR;
    }
    unsent->bytes = (const char *)unsent->bytes + sent;
    unsent->length -= (size_t)sent;
    return unsent->length > 0;
}

static bool receive_some(int fd, lk_buf *out)
{
    uint8_t *room = lk_buf_extend(out, PIECE);
    if (room == NULL) {
        return false;
    }
    const ssize_t got = read(fd, room, PIECE);
    const bool more = got > 0 || (got < 0 && (errno == EAGAIN || errno == EINTR));
    lk_buf_truncate(out, out->length - PIECE + (got < 0 ? 0 : (size_t)got));
    return more;
}

/* A notice, such as "touch your key", cannot wait for the program's end. */
static void sort_lines(lk_program *program, lk_buf *text, bool ended)
{
    while (text->length > 0) {
        char *line = (char *)text->data;
        const char *feed = memchr(line, '\n', text->length);
        if (feed == NULL && !ended && text->length < PIECE) {
            return;
        }
        const size_t used = feed == NULL ? text->length : (size_t)(feed - line) + 1;
        line[used - (feed != NULL)] = '\0';
        if (program->is_notice != NULL && program->is_notice(line)) {
            lk_say("%s", line);
        } else if (program->complaint.length < MAX_COMPLAINT && strstr(line, "://") == NULL) {
            lk_buf_printf(&program->complaint, "%s%s", program->complaint.length > 0 ? "; " : "",
                          line);
        }
        memmove(line, line + used, text->length - used);
        lk_buf_truncate(text, text->length - used);
    }
}

static lk_status exchange(lk_buf *out, child *running, lk_program *program, lk_error *err)
{
    struct pollfd *ours = running->ours;
    while (ours[STDOUT_FILENO].fd >= 0 || ours[STDERR_FILENO].fd >= 0) {
        if (poll(ours, running->count, -1) < 0 && errno != EINTR) {
            return lk_file_failure("run", lk_buf_text(&program->arguments), err);
        }
        for (size_t i = 0; i < running->count; i++) {
            if (ours[i].fd >= 0 && ours[i].revents != 0 &&
                !(ours[i].events == POLLOUT
                      ? send_some(ours[i].fd, &running->unsent[i])
                      : receive_some(ours[i].fd, i == STDOUT_FILENO ? out : &running->line))) {
                close_end(&ours[i].fd);
            }
        }
        sort_lines(program, &running->line, ours[STDERR_FILENO].fd < 0);
        LK_TRY(lk_buf_check(out, err));
        if (out->length > MAX_OUTPUT) {
            return LK_FAIL(err, LK_E_LIMIT, "`%s` wrote far more than any share holds",
                           lk_buf_text(&program->arguments));
        }
    }
    return LK_OK;
}

lk_status lk_program_run(lk_buf *out, lk_program *program, const void *bytes, size_t length,
                         lk_status failure, lk_error *err)
{
    LK_AUTO(child) running = {.unsent = {{bytes, length}}};
    LK_AUTO(lk_buf) output = {0};
    LK_TRY(start(&running, program, err));
    void (*const on_broken_pipe)(int) = signal(SIGPIPE, SIG_IGN);
    const lk_status exchanged = exchange(&output, &running, program, err);
    signal(SIGPIPE, on_broken_pipe);
    LK_TRY(exchanged);
    program->ended = reap(&running);
    if (program->ended != 0 || running.unsent[STDIN_FILENO].length > 0 || output.length == 0) {
        return LK_FAIL(err, failure, "`%s` failed (%s)", lk_buf_text(&program->arguments),
                       program->complaint.length > 0 ? lk_buf_text(&program->complaint)
                                                     : "it gave no reason");
    }
    lk_buf_add(out, output.data, output.length);
    return lk_buf_check(out, err);
}

bool lk_program_exists(const char *name)
{
    const char *folders = getenv("PATH");
    while (folders != NULL && *folders != '\0') {
        const size_t length = strcspn(folders, ":");
        lk_path path;
        snprintf(path.text, sizeof path.text, "%.*s/%s", (int)length, folders, name);
        if (access(path.text, X_OK) == 0) {
            return true;
        }
        folders += length + (folders[length] == ':');
    }
    return false;
}

void lk_program_free(lk_program *program)
{
    lk_buf_free(&program->arguments);
    lk_buf_free(&program->complaint);
}

/* A program's life: start, parse, run one command, report its failure. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/cli/help.h"
#include "host/cli/output.h"
#include "host/cli/parse.h"
#include "host/startup.h"
#include "proto/errors.h"
#include "proto/problem.h"

enum {
    LOCKED_BYTES = 32 * 1024
};

const lk_flag lk_program_flags[] = {
    {"version", .help = "Show the version", .letter = 'V'},
    {"man", .help = "Print the source of the man page"},
    {0},
};

static lk_status start_and_parse(lk_args *args, const lk_command *program, int argc, char **argv,
                                 lk_error *err)
{
    /* A closed standard stream would lend its number to an output file, and messages with it. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) != fd) {
            return LK_FAIL(err, LK_E_IO, "a standard stream is closed");
        }
    }
    /* As failed writes these are reported and cleaned up after; as signals they would not be. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    LK_TRY(lk_startup(LOCKED_BYTES, NULL, err));
    return lk_args_parse(args, program, argc, argv, err);
}

lk_status lk_print_about(const lk_args *args, lk_page_writer *add_man_page, lk_error *err)
{
    if (lk_flag_given(args, "version")) {
        return lk_print_line(err, "%s %s", args->path[0]->name, LK_VERSION);
    }
    LK_AUTO(lk_buf) text = {0};
    if (lk_flag_given(args, "man")) {
        add_man_page(&text, args->path, args->path[0]->is_daemon ? 1 : args->depth);
    } else {
        lk_help_add(&text, args->path, args->depth);
    }
    return lk_print(&text, err);
}

static lk_status run(const lk_args *args, lk_page_writer *add_man_page, lk_error *err)
{
    const lk_command *command = args->path[args->depth - 1];
    if (lk_args_ask_about(args)) {
        return lk_print_about(args, add_man_page, err);
    }
    if (command->run != NULL) {
        return command->run(args, err);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_help_add(&text, args->path, args->depth);
    lk_say("%s", lk_buf_text(&text));
    return LK_FAIL(err, LK_E_USAGE, "%s needs a command", command->name);
}

static void report(const lk_args *args, const lk_error *failure, bool misparsed)
{
    lk_complain("%s", failure->message);
    if (misparsed) {
        LK_AUTO(lk_buf) name = {0};
        lk_help_add_name(&name, args->path, args->depth, ' ');
        lk_say("See '%s --help'.", lk_buf_text(&name));
    }
    if (args->json && !lk_has_printed()) {
        lk_error unprinted;
        json_auto_t *problem = lk_problem_json(failure);
        if (lk_is_in_doubt()) {
            lk_json_set(&problem, "in_doubt", json_true());
        }
        if (lk_print_json(problem, &unprinted) != LK_OK) {
            lk_complain("%s", unprinted.message);
        }
    }
}

int lk_cli_main(const lk_command *program, lk_page_writer *add_man_page, int argc, char **argv)
{
    LK_AUTO(lk_args) args = {0};
    lk_error err = {0};
    const lk_status parsed = start_and_parse(&args, program, argc, argv, &err);
    const lk_status status = parsed != LK_OK ? parsed : run(&args, add_man_page, &err);
    if (status != LK_OK) {
        err.status = status;
        report(&args, &err, parsed == LK_E_USAGE);
    }
    return lk_error_info_of(status)->exit_status;
}

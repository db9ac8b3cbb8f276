/* latinkeyd: the dealer. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "host/cli/man.h"
#include "host/cli/parse.h"
#include "host/startup.h"
#include "proto/errors.h"
#include "server/cli/command.h"
#include "server/dealer/deals/manifests.h"
#include "server/state/folder.h"

enum {
    LOCKED_BYTES = 960 * 1024 /* the part keys of several largest deals, within `ulimit -l 1024` */
};

#define LK_DAEMON_COMMAND(name) extern const lk_daemon_command lk_daemon_command_##name;
#include "daemon_commands.h"
#undef LK_DAEMON_COMMAND

static const lk_command *const commands[] = {
#define LK_DAEMON_COMMAND(name) &lk_daemon_command_##name.command,
#include "daemon_commands.h"
#undef LK_DAEMON_COMMAND
    NULL,
};

static const lk_command latinkeyd = {
    .name = "latinkeyd",
    .summary = "The dealer of latinkey",
    .description = "With no command it serves HTTPS. Its first start creates keys, a database and "
                   "the profiles admin.json and auditor.json in the state folder. SIGHUP reloads "
                   "the certificate; SIGTERM drains and stops.\n"
                   "Each setting is also a variable: --tls-cert is LATINKEYD_TLS_CERT. A flag "
                   "beats a variable, which beats the file.",
    .flags = {LK_FLAGS(
                  {"config", "FILE", .help = "Read settings from a file of 'name = value' lines"}),
              lk_setting_flags, lk_program_flags},
    .is_daemon = true,
    .subcommands = commands,
    .examples = LK_EXAMPLES(
        {"Serve on loopback", "latinkeyd"},
        {"Serve other machines",
         "latinkeyd --listen 0.0.0.0:7443 --url https://dealer.example:7443"},
        {"Ask whether it is serving", "latinkeyd health --config /etc/latinkey/latinkeyd.conf"}),
};

/* A request for help or the version is answered, whatever else is on the command line. */
static lk_status parse(lk_args *args, int argc, char **argv, lk_error *err)
{
    for (int i = 1; i < argc; i++) {
        if (i == 1 && strcmp(argv[i], "help") == 0) {
            static char help[] = "--help";
            argv[i] = help;
        }
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0 ||
            strcmp(argv[i], "--version") == 0) {
            if (lk_args_parse(args, &latinkeyd, argc, argv, err) == LK_OK &&
                lk_args_ask_about(args)) {
                return LK_OK;
            }
            lk_args_free(args);
            return lk_args_parse(args, &latinkeyd, 2, (char *[]){argv[0], argv[i], NULL}, err);
        }
    }
    const lk_status status = lk_args_parse(args, &latinkeyd, argc, argv, err);
    if (status == LK_E_USAGE) {
        lk_error_set(err, status, "%s; see `latinkeyd --help`", err->message);
    }
    return status;
}

static lk_status run(lk_invocation *call, int argc, char **argv, lk_error *err)
{
    const lk_args *args = &call->args;
    LK_TRY(lk_startup(LOCKED_BYTES, &call->memory_locked, err));
    LK_TRY(parse(&call->args, argc, argv, err));
    if (lk_args_ask_about(args)) {
        return lk_print_about(args, lk_man_page_add, err);
    }
    for (lk_setting setting = 0; setting < LK_SETTING_COUNT; setting++) {
        const char *text = lk_flag_text(args, lk_setting_flags[setting].name);
        LK_TRY(
            lk_settings_put(&call->config.settings, setting, text ? text : "", LK_FROM_FLAG, err));
    }
    LK_TRY(lk_config_load(&call->config, lk_flag_text(args, "config"), err));
    const lk_daemon_command *command =
        args->depth > 1 ? (const lk_daemon_command *)args->path[1] : &lk_daemon_command_serve;
    const lk_status status = command->run(call, err);
    return command->reads_only ? status : lk_blame_read_only(&call->config, status, err);
}

int main(int argc, char **argv)
{
    static lk_invocation call;
    lk_error error = {0};
    unsetenv("SSLKEYLOGFILE"); /* GnuTLS would write the keys of every session there */
    umask(S_IRWXG | S_IRWXO);
    /* A closed socket and a full file are failed writes, which are handled where they happen. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    const lk_status status = run(&call, argc, argv, &error);
    lk_manifests_forget();
    lk_config_free(&call.config);
    lk_args_free(&call.args);
    if (status != LK_OK) {
        fprintf(stderr, "latinkeyd: %s\n", error.message);
    }
    return lk_error_info_of(status)->exit_status;
}

#include <errno.h>
#include <signal.h>
#include <string.h>

#include "base/interrupt.h"
#include "cli/cli.h"

static const Command *const COMMANDS[] = {&NEW_COMMAND,      &CHECK_COMMAND,   &GENERATE_COMMAND,
                                          &SIMULATE_COMMAND, &COMPARE_COMMAND, &TUNE_COMMAND,
                                          &VERIFY_COMMAND};

static void print_help(FILE *out) {
    fputs(
        "ccbf turns a spec of dynamics, constraints and input limits into a safety filter in C.\n\n"
        "Usage: ccbf COMMAND [OPTIONS]\n\n",
        out);
    for (int i = 0; i < COUNT_OF(COMMANDS); i++) {
        fprintf(out, "  %-10s%s\n", COMMANDS[i]->name, COMMANDS[i]->purpose);
    }
    fputs("\n'ccbf COMMAND --help' gives a command's options, and 'ccbf --version' the version.\n\n"
          "Example:\n"
          "  ccbf new rover\n  ccbf simulate rover.yaml\n  ccbf generate rover.yaml -o firmware\n\n"
          "Exit status: 0 success, 1 the controller fell short, 2 a bad spec or bad usage,\n"
          "3 the environment failed.\n",
          out);
}

static bool asks_for_help(const char *argument) {
    return same(argument, "--help") || same(argument, "-h");
}

static const Command *find_command(Context *context, const char *name) {
    const char *names[COUNT_OF(COMMANDS) + 1] = {NULL};
    for (int i = 0; i < COUNT_OF(COMMANDS); i++) {
        names[i] = COMMANDS[i]->name;
    }
    const int index = index_of(names, name);
    if (index < 0) {
        fail_at(context, NOWHERE, "unknown command '%s'%s\n'ccbf --help' lists the commands", name,
                did_you_mean(context->arena, name, names));
    }
    return COMMANDS[index];
}

static int dispatch(Context *context, char **arguments) {
    if (!arguments[0]) {
        print_help(stderr);
        return EXIT_BAD_INPUT;
    }
    if (same(arguments[0], "--version")) {
        puts("ccbf " CCBF_VERSION);
        return EXIT_OK;
    }
    const bool help = asks_for_help(arguments[0]) || same(arguments[0], "help");
    if (help && !arguments[1]) {
        print_help(stdout);
        return EXIT_OK;
    }
    const Command *command = find_command(context, arguments[help]);
    int count = 0;
    for (; arguments[1 + count]; count++) {
        if (help || asks_for_help(arguments[1 + count])) {
            print_command_help(command);
            return EXIT_OK;
        }
    }
    const Options options = parse_options(context, command, count, arguments + 1);
    return command->run(context, &options);
}

static int run_program(Context *context, void *arguments) {
    const int status = dispatch(context, arguments);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fail_environment(context, "cannot write to standard output: %s", strerror(errno));
    }
    return status;
}

int main(int count, char **arguments) {
    /* A file size limit is then an error from write, which cleans up, and not a sudden death. */
    signal(SIGXFSZ, SIG_IGN);
    Arena arena = {0};
    Context context = {.arena = &arena, .messages = stderr};
    const int status = context_run(&context, run_program, arguments + (count > 0));
    litter_remove();
    arena_release(&arena);
    return status;
}

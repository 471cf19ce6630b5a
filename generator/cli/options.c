#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "cli/cli.h"

typedef struct {
    const char *name, *value, *meaning;
} Option;

static const Option OPTIONS[] = {
    {"--urdf", "FILE", "Write the spec of this robot arm."},
    {"--control", "velocity|acceleration", "What the arm's inputs are. The default is velocity."},
    {"--radius", "METRES", "The size of the spheres that stand for a mesh."},
    {"--output", "PATH", "Where to write; also -o."},
    {"--real", "double|float", "The filter's number type. The default is double."},
    {"--with", "LIST", "Also write any of example,selftest,cmake,python,arduino,ros2,fmu,matlab."},
    {"--check", NULL, "Write nothing; exit with 1 if the files are not up to date."},
    {"--strict", NULL, "Exit with 1 if there is a warning."},
    {"--runs", "N", "Make N runs, drawn from scenario.vary."},
    {"--first-run", "K", "Number the runs from K, to replay one or to share them out."},
    {"--seed", "N", "Seed the random draws. The default is 1."},
    {"--starts", "FILE.csv", "Take each run's start from a line of this file."},
    {"--budget", "SECONDS", "Give up after this long."},
    {"--guard", NULL, "Also find backup policies, and write a backup section."},
    {"--csv", "FILE", "Write every sample."},
    {"--json", NULL, "Print the result as JSON."},
    {"--report", "FILE.html", "Write a page with the verdict and plots."},
    {"--set", "KEY.PATH=VALUE", "Change the spec for this command; null removes a key."}};

static bool takes(const Command *command, const char *name) {
    const char *at = strstr(command->options, name);
    return at && strchr(" ", at[strlen(name)]);
}

void print_command_help(const Command *command) {
    printf("%s\n\nUsage: ccbf %s %s%s\n", command->purpose, command->name, command->usage,
           *command->options ? " [OPTIONS]\n" : "");
    for (int i = 0; i < COUNT_OF(OPTIONS); i++) {
        const Option *option = &OPTIONS[i];
        if (takes(command, option->name)) {
            printf("  %s %-*s  %s\n", option->name, 20 - (int)strlen(option->name),
                   option->value ? option->value : "", option->meaning);
        }
    }
    fputs("\nExample:\n  ", stdout);
    for (const char *at = command->examples; *at; at++) {
        printf("%c%s", *at, *at == '\n' ? "  " : "");
    }
    putchar('\n');
}

static const Option *find_option(Context *context, const Command *command, const char *name) {
    const char *names[COUNT_OF(OPTIONS) + 1] = {NULL};
    int count = 0;
    for (int i = 0; i < COUNT_OF(OPTIONS); i++) {
        if (takes(command, OPTIONS[i].name)) {
            if (same(OPTIONS[i].name, name)) {
                return &OPTIONS[i];
            }
            names[count++] = OPTIONS[i].name;
        }
    }
    fail_at(context, NOWHERE, "'%s' has no option '%s'%s\n'ccbf %s --help' lists its options",
            command->name, name, did_you_mean(context->arena, name, names), command->name);
}

static uint64_t whole_number(Context *context, const char *name, const char *text, uint64_t least,
                             uint64_t most) {
    char *end;
    errno = 0;
    const unsigned long long number = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || number < least || number > most) {
        fail_at(context, NOWHERE, "%s takes a whole number from %llu to %llu, not '%s'", name,
                (unsigned long long)least, (unsigned long long)most, text);
    }
    return number;
}

static void set_option(Context *context, Options *options, const char *name, const char *value) {
    enum { MOST_RUNS = 1000000000 };
    const struct {
        const char *name, **field;
    } texts[] = {{"--output", &options->output}, {"--starts", &options->starts},
                 {"--urdf", &options->urdf},     {"--control", &options->control},
                 {"--csv", &options->csv},       {"--report", &options->report}};
    for (int i = 0; i < COUNT_OF(texts); i++) {
        *texts[i].field = same(name, texts[i].name) ? value : *texts[i].field;
    }
    options->json |= same(name, "--json");
    options->check |= same(name, "--check");
    options->guard |= same(name, "--guard");
    options->strict |= same(name, "--strict");
    if (same(name, "--set")) {
        *APPEND(context->arena, options->assignments, options->assignment_count) = value;
    } else if (same(name, "--with")) {
        options->with =
            options->with ? arena_format(context->arena, "%s,%s", options->with, value) : value;
    } else if (same(name, "--real")) {
        if (!same(value, "float") && !same(value, "double")) {
            fail_at(context, NOWHERE, "--real takes 'double' or 'float', not '%s'", value);
        }
        options->single = same(value, "float");
    } else if (same(name, "--control") && !same(value, "velocity") &&
               !same(value, "acceleration")) {
        fail_at(context, NOWHERE, "--control takes 'velocity' or 'acceleration', not '%s'", value);
    } else if (same(name, "--radius")) {
        char *end;
        options->radius = strtod(value, &end);
        if (*end || !(options->radius >= 1e-4 && options->radius <= 100)) {
            fail_at(context, NOWHERE, "--radius takes metres, from 0.0001 to 100, not '%s'", value);
        }
    } else if (same(name, "--runs")) {
        options->runs = (long)whole_number(context, name, value, 1, MOST_RUNS);
    } else if (same(name, "--first-run")) {
        options->first_run = (long)whole_number(context, name, value, 0, MOST_RUNS);
    } else if (same(name, "--seed")) {
        options->seed = whole_number(context, name, value, 0, UINT64_MAX);
    } else if (same(name, "--budget")) {
        char *end;
        options->budget = strtod(value, &end);
        if (*end || !(options->budget > 0 && options->budget < 1e9)) {
            fail_at(context, NOWHERE, "--budget takes a positive number of seconds, not '%s'",
                    value);
        }
    }
}

/* Returns how many arguments the option took. */
static int read_option(Context *context, const Command *command, Options *options,
                       char **arguments) {
    const char *equals = strchr(arguments[0], '=');
    const char *name =
        equals ? arena_copy(context->arena, arguments[0], (size_t)(equals - arguments[0]))
               : arguments[0];
    const Option *option = find_option(context, command, same(name, "-o") ? "--output" : name);
    const char *value = equals ? equals + 1 : option->value ? arguments[1] : "";
    if (option->value && (!value || !*value || starts_with(value, "--"))) {
        fail_at(context, NOWHERE, "%s needs a value: %s %s", name, name, option->value);
    }
    if (!option->value && equals) {
        fail_at(context, NOWHERE, "%s takes no value", name);
    }
    set_option(context, options, option->name, value);
    return option->value && !equals ? 2 : 1;
}

static void protect_inputs(Context *context, const Options *options) {
    const char *outputs[] = {options->csv, options->report};
    for (int i = 0; i < COUNT_OF(outputs); i++) {
        if (outputs[i] && (same_file(outputs[i], options->subject) ||
                           (options->starts && same_file(outputs[i], options->starts)))) {
            fail_at(context, NOWHERE, "'%s' is an input of this command, so it is not overwritten",
                    outputs[i]);
        }
    }
    if (options->csv && options->report && same(options->csv, options->report)) {
        fail_at(context, NOWHERE, "--csv and --report name the same file");
    }
}

Options parse_options(Context *context, const Command *command, int count, char **arguments) {
    Options options = {.seed = 1, .first_run = -1};
    bool options_ended = false;
    for (int i = 0; i < count;) {
        if (!options_ended && same(arguments[i], "--")) {
            options_ended = true;
            i++;
        } else if (!options_ended && arguments[i][0] == '-') {
            i += read_option(context, command, &options, arguments + i);
        } else if (options.subject) {
            fail_at(context, NOWHERE, "unexpected argument '%s'\nusage: ccbf %s %s", arguments[i],
                    command->name, command->usage);
        } else {
            options.subject = arguments[i++];
        }
    }
    if (!options.subject || (takes(command, "--output") && !options.output)) {
        fail_at(context, NOWHERE, "%s is missing\nusage: ccbf %s %s",
                options.subject ? "-o" : "an argument", command->name, command->usage);
    }
    if (options.first_run >= 0 && !options.runs) {
        options.runs = 1;
    }
    options.first_run = options.first_run < 0 ? 0 : options.first_run;
    protect_inputs(context, &options);
    return options;
}

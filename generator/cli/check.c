#include "advice/advice.h"
#include "cli/cli.h"
#include "emit/emit.h"
#include "model/input_limits.h"
#include "run/backup_check.h"
#include "run/room.h"

static void print_dimensions(const Model *model) {
    printf("%s: %d state%s, %d input%s, %d constraint row%s; %s%s, every %g s\n", model->name,
           model->state_count, plural(model->state_count), model->input_count,
           plural(model->input_count), model->row_count, plural(model->row_count),
           METHOD_NAMES[model->controller.method],
           model->backup.policy_count ? " with a guard" : "", model->period);
}

static void print_constraint(const Model *model, const Constraint *constraint) {
    Text inputs = {.arena = model->context->arena};
    for (int j = 0; j < model->input_count; j++) {
        if (constraint->rates[1 + j] != ZERO) {
            text_add_item(&inputs, ", ", model->inputs[j].name);
        }
    }
    printf("  %s: relative degree %d, ", constraint->name, constraint->degree);
    if (constraint->table != NO_TABLE) {
        printf("%d of %d slots active, ", starting_rows(model, constraint), constraint->row_count);
    }
    printf("%skept by %s\n", constraint->soft ? "soft, " : "",
           inputs.length ? inputs.data : "no input directly");
}

static void check_by_running(const Model *model, bool single) {
    const bool uncertain = model->uncertainty.given;
    const Model *models[] = {model, uncertain ? exact_twin(model) : NULL};
    const Plugin *plugins = plugins_build(models, 1 + uncertain, single);
    const Visits *visits = visit_states(plugins[0]);
    if (model->backup.policy_count) {
        check_backup(plugins[0], visits);
    }
    if (uncertain) {
        check_room(plugins[0], plugins[1], visits);
    }
}

static void print_limit(const Model *model, int index) {
    const Constraint *constraint = limit_constraint(model, index);
    const InputLimit *limit = &model->limits[index];
    int widest = 0;
    for (int k = 0; k < limit->piece_count; k++) {
        widest = limit->pieces[k].part_count > widest ? limit->pieces[k].part_count : widest;
    }
    printf("  %s: a %slimit on the inputs", constraint->name, constraint->soft ? "soft " : "");
    if (widest) {
        printf(", kept by a polytope that gives up at most %.2g%%",
               100 * (1 - facet_distance(widest)));
    }
    printf("\n");
}

static int run_check(Context *context, const Options *options) {
    const Model *model = load_model(context, options);
    print_dimensions(model);
    for (int i = 0; i < model->constraint_count; i++) {
        print_constraint(model, &model->constraints[i]);
    }
    for (int i = 0; i < model->limit_count; i++) {
        print_limit(model, i);
    }
    const char *idle = idle_settings(model);
    if (idle) {
        printf("no effect here: %s\n", idle);
    }
    if (model->backup.policy_count || model->uncertainty.given) {
        printf("the most work in one step:\n%s",
               describe_worst_case(emitter_create(model, options->single)));
        check_by_running(model, options->single);
    }
    printf("%d warning%s\n", context->warning_count, plural(context->warning_count));
    return options->strict && context->warning_count ? EXIT_FELL_SHORT : EXIT_OK;
}

const Command CHECK_COMMAND = {"check",
                               run_check,
                               "SPEC",
                               "Show dimensions, relative degrees and warnings.",
                               "--real --set --strict",
                               "ccbf check rover.yaml"};

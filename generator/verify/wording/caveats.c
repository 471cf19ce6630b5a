/* What a verdict rests on, and what it leaves out. */
#include "verify/wording/wording.h"

/* Each writes a note, or nothing if it does not apply. */
typedef void (*Caveat)(const Verification *result, Text *note);

static void about_model(const Verification *result, Text *note) {
    (void)result;
    text_add(note, "The verdicts are about the real-number, continuous-time model, with each "
                   "constant rounded to a double as in the generated code. They do not cover "
                   "sampling, rounding in the filter, or a plant that differs from the model.");
}

static void about_adaptation(const Verification *result, Text *note) {
    if (is_adaptive(result->problem)) {
        text_add(note, "That workable weights exist does not prove that the running weights find "
                       "them.");
    }
}

static void about_guard(const Verification *result, Text *note) {
    if (result->problem->model->backup.policy_count) {
        text_add(note, "The claims are about the filter alone. The guard and its policies are not "
                       "verified, and it may keep the plant safe where the filter is refuted.");
    }
}

static void about_parameters(const Verification *result, Text *note) {
    const Problem *problem = result->problem;
    const Model *model = problem->model;
    for (int i = 0; i < model->parameter_count; i++) {
        bool ranged = false;
        for (int k = 0; k < problem->axis_count; k++) {
            ranged |= problem->axes[k].kind == VAR_PARAMETER && problem->axes[k].index == i;
        }
        if (!ranged) {
            text_format(note, "%s%s = %s",
                        note->length ? ", "
                                     : "Parameters with no range are held at their defaults: ",
                        model->parameters[i].name, decimal(model->defaults[i]).digits);
        }
    }
    text_add(note, note->length ? "." : "");
}

static void about_tables(const Verification *result, Text *note) {
    const Model *model = result->problem->model;
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        text_format(note, "%s'%s' has the spec's %d row%s%s",
                    i ? "; " : "Tables are as given: ", table->name, table->row_count,
                    plural(table->row_count),
                    table->moves ? ", moving from the scenario's start time on" : "");
    }
    text_add(note, note->length ? ". Other rows need a proof of their own." : "");
}

static void about_soft_constraints(const Verification *result, Text *note) {
    if (has_soft_constraints(result->problem->model)) {
        text_add(note, "Soft constraints must be defined, but are no part of the safe set or of "
                       "the condition.");
    }
}

static void about_frozen_weights(const Verification *result, Text *note) {
    const Problem *problem = result->problem;
    const Model *model = problem->model;
    for (int i = 0; problem->frozen_weights && i < model->constraint_count; i++) {
        const Expr weight = problem->frozen_weights[i];
        if (weight != NO_EXPR && model->constraints[i].weight_start == NO_EXPR) {
            text_format(note, "%s%.6g for '%s'%s",
                        note->length
                            ? ", "
                            : "Weights that vary are fixed at the first step, and those of "
                              "the scenario's start are used: ",
                        default_value(model, weight), model->constraints[i].name,
                        is_constant(model->graph, weight) ? "" : " at the default parameters");
        }
    }
    text_add(note, note->length ? ". Another start needs a proof of its own." : "");
}

static void about_uncertainty(const Verification *result, Text *note) {
    if (result->problem->model->uncertainty.given) {
        text_add(note, "The verdicts do not cover the 'uncertainty'. They are about the filter of "
                       "this spec without that section. The one that is generated tightens its "
                       "constraints, and may be INFEASIBLE where this one is not.");
    }
}

static void about_undefined_points(const Verification *result, Text *note) {
    if (result->findings[CLAIM_DEFINED].verdict != VERDICT_PROVED &&
        result->findings[CLAIM_CONDITION].verdict == VERDICT_PROVED) {
        text_add(note, "The condition is proved only where the filter is defined.");
    }
}

static void about_emptiness(const Verification *result, Text *note) {
    if (result->empty == VERDICT_UNDECIDED && overall_verdict(result) != VERDICT_REFUTED) {
        text_add(note, "No safe state was found in the domain. If there is none, the claims say "
                       "nothing.");
    }
}

const char **list_caveats(const Verification *result) {
    static const Caveat CAVEATS[] = {
        about_uncertainty, about_emptiness,       about_undefined_points, about_model,
        about_adaptation,  about_guard,           about_frozen_weights,   about_parameters,
        about_tables,      about_soft_constraints};
    Arena *arena = result->problem->model->context->arena;
    const char **notes = NEW(arena, const char *, COUNT_OF(CAVEATS) + 1);
    for (int i = 0, count = 0; i < COUNT_OF(CAVEATS); i++) {
        Text note = {.arena = arena};
        CAVEATS[i](result, &note);
        if (note.length) {
            notes[count++] = note.data;
        }
    }
    return notes;
}

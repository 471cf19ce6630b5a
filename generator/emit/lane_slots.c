/* The rows for several states at once, which the Python module's `evaluate` tries first. */
#include "emit/branch.h"
#include "model/step.h"

bool suits_lanes(const Emitter *emitter) {
    return !has_flag(emitter, "consolidated") && !has_flag(emitter, "soft") &&
           !has_flag(emitter, "settling") && !has_flag(emitter, "guard") &&
           !has_flag(emitter, "sets") && !has_flag(emitter, "input_limits") &&
           has_flag(emitter, "few_constraints") && emitter->model->graph->curve_count == 0;
}

static void write_limits(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "controller");
    write_input_limits(emitter, block);
    block_line(block, model->controller.clearance, "settings->clearance = $;");
    block_end(block, out);
}

static void write_conditions(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "t state");
    const StepRow *rows = step_rows(model);
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *constraint = &model->branches[i];
        begin_branch(emitter, block, constraint, NULL);
        if (is_split(model, constraint) && constraint->first_row < model->row_count) {
            block_line(block, whole_of(model, constraint)->h, "problem->finite &= is_finite($);");
        }
        const StepRow values = rows[i];
        for (int stage = 0; stage + 1 < constraint->stage_count; stage++) {
            block_line(block, constraint->stages[stage], "problem->outside |= $ < 0;");
        }
        for (int k = 0; k <= model->input_count; k++) {
            block_line(block, values.rates[k], "rate[%d] = $;", k);
        }
        block_line(block, values.h, "admit(controller, settings, problem, $, rate);");
    }
    block_end(block, out);
}

const Slot LANE_SLOTS[] = {
    {"lane_limits", write_limits}, {"lane_conditions", write_conditions}, {NULL, NULL}};

/* Decides which parts of the templates a model needs. */
#include <inttypes.h>

#include "emit/block.h"
#include "emit/curve_slots.h"
#include "emit/sets/sets.h"
#include "model/branches.h"
#include "model/curves.h"
#include "model/input_limits.h"

void emitter_set(Emitter *emitter, const char *name, const char *value) {
    map_put(&emitter->values, name, value);
}

void set_flag(Emitter *emitter, const char *name, bool set) {
    emitter_set(emitter, name, set ? "" : NULL);
}

void set_number(Emitter *emitter, const char *name, int value) {
    emitter_set(emitter, name, arena_format(emitter->arena, "%d", value));
}

static bool uses_tables(const Model *model) {
    for (int i = 0; i < model->constraint_count; i++) {
        if (model->constraints[i].table != NO_TABLE) {
            return true;
        }
    }
    return false;
}

static bool has_settling_rows(const Model *model) {
    for (int i = 0; i < model->branch_count; i++) {
        if (model->branches[i].settle) {
            return true;
        }
    }
    return false;
}

int qp_row_count(const Model *model) {
    /* A recovery has one for each row. With soft rows only, the barrier's condition is one more. */
    const int count =
        model->branch_row_count + (is_consolidated(model) && has_soft_constraints(model));
    return (has_settling_rows(model) ? 2 * count : count) + limit_qp_rows(model, true);
}

static bool uses_time(const Model *model) {
    unsigned uses = 0;
    for (int i = 0; i < model->state_count; i++) {
        uses |= uses_of(model->graph, model->states[i].derivative);
    }
    for (int i = 0; i < model->constraint_count + model->limit_count; i++) {
        uses |= uses_of(model->graph, model->constraints[i].margin) |
                uses_of(model->graph, model->constraints[i].weight);
    }
    return uses & USES(VAR_TIME);
}

static void set_weight_flags(Emitter *emitter) {
    const Model *model = emitter->model;
    const Constraint *first = model->constraints;
    bool vary = false, own = false;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *each = &model->constraints[i];
        vary |= weight_varies(model, each);
        own |= each->weight != first->weight || each->weight_cost != first->weight_cost ||
               each->gain != first->gain || each->weight_start != first->weight_start ||
               ((uses_of(model->graph, each->weight) | uses_of(model->graph, each->weight_cost)) &
                ~USES(VAR_PARAMETER));
    }
    const bool adaptive = has_flag(emitter, "adaptive");
    set_flag(emitter, "weights_vary", vary);
    set_flag(emitter, "own_weights", own);
    set_flag(emitter, "weight_start", first->weight_start != NO_EXPR && (adaptive || vary));
    set_flag(emitter, "exponential", model->controller.exponential_phi);
    set_flag(emitter, "objective", adaptive && model->controller.objective != NO_EXPR);
    set_flag(emitter, "gain_matrix", adaptive && model->controller.gain_matrix);
    set_flag(emitter, "far_rows",
             adaptive && model->controller.exponential_phi && !has_flag(emitter, "objective") &&
                 !has_flag(emitter, "gain_matrix"));

    const Expr barrier = graph_variable(model->graph, VAR_BARRIER, 0);
    const Expr slope = derive_by(model->graph, model->controller.alpha, barrier);
    const bool curved = derive_by(model->graph, slope, barrier) != ZERO;
    set_flag(emitter, "curved_alpha", curved);
    set_number(emitter, "rank", 1 + model->input_count + curved);
}

/* A line through zero that stays under `fastest_fall`, which then need not cap it. */
static bool has_gentle_alpha(const Model *model) {
    Graph *graph = model->graph;
    const Expr barrier = graph_variable(graph, VAR_BARRIER, 0);
    const Expr slope = derive_by(graph, model->controller.alpha, barrier);
    return is_constant(graph, slope) && constant_of(graph, slope) * model->period < 1 &&
           model->controller.alpha == multiply(graph, slope, barrier);
}

/* How `ecbf` and `hocbf` spare the QP work. */
static void set_inequality_flags(Emitter *emitter) {
    const bool screened = emitter->model->branch_row_count > LARGEST_UNROLLED_TABLE;
    set_flag(emitter, "gentle_alpha", has_gentle_alpha(emitter->model));
    set_flag(emitter, "screened", screened);
    set_flag(emitter, "nominal_first",
             !screened && !has_flag(emitter, "soft") && !has_flag(emitter, "narrowed"));
    set_flag(emitter, "few_rows", !screened);
}

static void plan_guard(Emitter *emitter) {
    GuardPlan *plan = NEW(emitter->arena, GuardPlan, 1);
    plan->angles = find_angles(emitter->model);
    plan->screening = plan_screening(emitter->model);
    emitter->guard = plan;
    set_flag(emitter, "angles", plan->angles.count > 0);
    set_number(emitter, "angle_count", plan->angles.count);
    set_flag(emitter, "stretches", plan->screening.count > 0);
    set_number(emitter, "coordinate_count", plan->screening.count);
    set_number(emitter, "stretch_length", plan->screening.samples);
}

static void set_flags(Emitter *emitter) {
    const Model *model = emitter->model;
    set_flag(emitter, METHOD_NAMES[model->controller.method], true);
    set_flag(emitter, "float", emitter->single);
    set_flag(emitter, "consolidated", is_consolidated(model));
    set_flag(emitter, "soft", has_soft_constraints(model));
    set_flag(emitter, "many_rows", !is_consolidated(model) || has_soft_constraints(model));
    set_flag(emitter, "branches", has_split_constraints(model));
    set_flag(emitter, "settling", has_settling_rows(model));
    set_flag(emitter, "flow", model->controller.flow);
    set_flag(emitter, "guard", model->backup.policy_count > 0);
    set_flag(emitter, "parameters", model->parameter_count > 0);
    set_flag(emitter, "tables", model->table_count > 0);
    set_flag(emitter, "tables_in_use", uses_tables(model));
    set_flag(emitter, "uses_time", uses_time(model));
    set_flag(emitter, "few_constraints", model->constraint_count <= 32);
    set_flag(emitter, "few_inputs", model->input_count <= 4);
    plan_limits(emitter);
    set_flag(emitter, "changeable", model->parameter_count > 0 || uses_tables(model));
    if (model->uncertainty.given || model->backup.on_sets) {
        plan_sets(emitter);
    } else if (model->backup.policy_count > 0) {
        plan_guard(emitter);
    }
    if (is_consolidated(model)) {
        set_weight_flags(emitter);
    } else {
        set_inequality_flags(emitter);
    }
}

Emitter *emitter_create(const Model *model, bool single) {
    Arena *arena = model->context->arena;
    Emitter *emitter = NEW(arena, Emitter, 1);
    *emitter =
        (Emitter){.model = model, .arena = arena, .single = single, .values = {.arena = arena}};
    choose_identifiers(emitter);
    set_flags(emitter);
    emitter_set(emitter, "name", model->name);
    emitter_set(emitter, "version", CCBF_VERSION);
    emitter_set(emitter, "hash", arena_format(arena, "%016" PRIx64, spec_hash(model)));
    emitter_set(emitter, "real", single ? "float" : "double");
    emitter_set(emitter, "index_type", model->branch_row_count <= 32 ? "unsigned char" : "int");
    emitter_set(emitter, "method", METHOD_NAMES[model->controller.method]);
    emitter_set(emitter, "period", arena_format(arena, "%g", model->period));
    emitter_set(emitter, "period_literal",
                c_literal(emitter, model->period, value_get(model->document, "period")->place));
    set_number(emitter, "state_count", model->state_count);
    set_number(emitter, "input_count", model->input_count);
    set_number(emitter, "row_count", model->row_count);
    set_number(emitter, "qp_rows", qp_row_count(model));
    set_number(emitter, "policy_count", model->backup.policy_count);
    set_number(emitter, "horizon", model->backup.steps);
    set_number(emitter, "repair_trials", REPAIR_TRIALS);
    set_number(emitter, "start_trials", START_TRIALS);
    set_number(emitter, "flow_iterations", FLOW_ITERATIONS);
    set_number(emitter, "demand_sweeps", DEMAND_SWEEPS);
    set_number(emitter, "held_periods", HELD_PERIODS);
    set_number(emitter, "blend_trials", BLEND_TRIALS);
    return emitter;
}

const char *emit_header(Emitter *emitter) {
    return render(emitter, "controller/header.h");
}

/* The body comes first, so that the prologue can leave out the helpers that nothing calls. */
static const char *render_with_prologue(Emitter *emitter, const char *prologue, const char *body) {
    emitter->callers = render(emitter, body);
    const char *curves = emit_curves(emitter);
    if (*curves) {
        emitter->callers = arena_format(emitter->arena, "%s%s", curves, emitter->callers);
    }
    return arena_format(emitter->arena, "%s%s", render(emitter, prologue), emitter->callers);
}

const char *emit_source(Emitter *emitter) {
    return render_with_prologue(emitter, "controller/prologue.c", "controller/body.c");
}

const char *emit_plant(const Model *model) {
    Emitter *emitter = emitter_create(model, false);
    set_flag(emitter, "plant", true);
    return render_with_prologue(emitter, "simulation/plant_prologue.c", "simulation/plant.c");
}

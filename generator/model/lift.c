/* Finds a constraint's relative degree, and turns it into a row whose rate has an input in it. */
#include "model/branches.h"
#include "model/reader.h"

/* The pole of the settling row, as a share of the sampling rate. */
static const double SETTLING_POLE = 0.25;

uint64_t inputs_reaching(const Model *model, const Constraint *constraint) {
    uint64_t inputs = 0;
    graph_order(model->graph, &constraint->margin, 1);
    for (int i = 0; i < model->state_count; i++) {
        if (graph_visited(model->graph, model->states[i].variable)) {
            inputs |= model->states[i].reached_by;
        }
    }
    return inputs;
}

static Expr input_gain(const Model *model, Expr expr, int input) {
    const Expr gain = derive_along(model->motions[1 + input], expr);
    return is_identically_zero(model->graph, gain) ? ZERO : gain;
}

/* 0 if no input ever appears, and past MAX_DEGREE if none has by then. */
static int relative_degree(const Model *model, const Constraint *constraint) {
    const bool reachable = inputs_reaching(model, constraint) != 0;
    Expr derivative = constraint->margin;
    for (int degree = 1; reachable && derivative != ZERO && degree <= model->state_count;
         degree++) {
        if (degree > MAX_DEGREE) {
            return degree;
        }
        const long skipped = model->graph->proofs_skipped;
        for (int j = 0; j < model->input_count; j++) {
            const long before = model->graph->proofs_skipped;
            if (input_gain(model, derivative, j) != ZERO &&
                model->graph->proofs_skipped == before) {
                return degree;
            }
        }
        if (model->graph->proofs_skipped > skipped) {
            warn_at(model->context, constraint->keep->place,
                    "too many input gains here may be zero in disguise to prove them all, so a "
                    "relative degree may come out too low\nsimplify the expressions");
            return degree;
        }
        derivative = derive_along(constraint_motion(model, constraint, 0), derivative);
    }
    return 0;
}

static Expr *rates_of(const Model *model, const Constraint *constraint, Expr expr) {
    Expr *rates = NEW(model->context->arena, Expr, 1 + model->input_count);
    rates[0] = derive_along(constraint_motion(model, constraint, 0), expr);
    for (int j = 0; j < model->input_count; j++) {
        rates[1 + j] = input_gain(model, expr, j);
    }
    return rates;
}

static void add_stage(Constraint *constraint, Expr stage, Expr lift_rate) {
    constraint->lift_rates[constraint->stage_count] = lift_rate;
    constraint->stages[constraint->stage_count++] = stage;
    constraint->h = stage;
}

static Expr alpha_above_clearance(const Model *model, Expr h) {
    const Expr argument = graph_variable(model->graph, VAR_BARRIER, 0);
    const Expr room = subtract(model->graph, h, model->controller.clearance);
    return graph_substitute(model->graph, model->controller.alpha, &argument, &room, 1);
}

/* The input's gain in the rate of h - min(h', 0)^2 / (2 braking) fades with h'. Near rest, a
 * sampled plant would be thrown between free and full braking, and creep through the boundary. The
 * settling row bounds h'' itself there; at speed it is the looser of the two. docs/method.md gives
 * it. */
static void add_braking_stage(Model *model, Constraint *constraint) {
    Graph *graph = model->graph;
    const Expr braking = read_setting(
        model, constraint, constraint_setting(model, constraint, "braking"), 1, POSITIVE);
    graph->place = constraint->keep->place;
    const Expr h = constraint->h;
    const Expr speed = derive_along(constraint_motion(model, constraint, 0), h);
    const Expr closing = graph_apply(graph, OP_MIN, speed, ZERO);
    const Expr distance = divide(graph, square(graph, closing), add(graph, braking, braking));
    add_stage(constraint, subtract(graph, h, distance), NO_EXPR);

    const Expr pole = graph_constant(graph, SETTLING_POLE / model->period);
    const Expr slack = add(graph, speed, alpha_above_clearance(model, constraint->h));
    const Expr shortfall = graph_apply(graph, OP_MIN, alpha_above_clearance(model, h), ZERO);
    const Expr allowance =
        multiply(graph, pole, add(graph, graph_apply(graph, OP_MAX, slack, ZERO), shortfall));
    constraint->settle = rates_of(model, constraint, speed);
    constraint->settle[0] = add(graph, constraint->settle[0], allowance);
}

static void add_lifting_stages(Model *model, Constraint *constraint, const Value *lift) {
    Graph *graph = model->graph;
    const bool listed = lift && lift->kind == VALUE_LIST;
    const Value *value = listed ? NULL : lift;
    for (int stage = 0; stage < constraint->degree - 1; stage++) {
        /* Only a branch can outlast the list. */
        value = listed && stage < lift->count ? lift->items[stage] : value;
        const Expr rate = read_setting(model, constraint, value, 2, POSITIVE);
        graph->place = constraint->keep->place;
        const Expr change = derive_along(constraint_motion(model, constraint, 0), constraint->h);
        add_stage(constraint,
                  add(graph, constraint->h, multiply(graph, divide(graph, ONE, rate), change)),
                  rate);
    }
}

/* A setting that this constraint happens not to need is still checked. */
static void check_unused(Model *model, Constraint *constraint, const Value *value) {
    const bool listed = value && value->kind == VALUE_LIST;
    for (int i = 0; i < (listed ? value->count : 1); i++) {
        read_setting(model, constraint, listed ? value->items[i] : value, 1, POSITIVE);
    }
}

static bool is_none(const Value *lift) {
    return lift && lift->kind == VALUE_TEXT && same(lift->text, "none");
}

static bool brakes(const Model *model, const Constraint *constraint) {
    return model->controller.method == METHOD_HOCBF && constraint->degree == 2;
}

static void add_stages(Model *model, Constraint *constraint) {
    const Value *lift = constraint_setting(model, constraint, "lift");
    constraint->stage_count = 0;
    constraint->settle = NULL;
    add_stage(constraint, multiply(model->graph, constraint->scale, constraint->margin), NO_EXPR);
    if (brakes(model, constraint)) {
        add_braking_stage(model, constraint);
    } else if (!is_none(lift)) {
        add_lifting_stages(model, constraint, lift);
    }
    constraint->rates = rates_of(model, constraint, constraint->h);
}

void lift_constraint(Model *model, Constraint *constraint) {
    const Value *lift = constraint_setting(model, constraint, "lift");
    check_unused(model, constraint, is_none(lift) ? NULL : lift);
    check_unused(model, constraint, constraint_setting(model, constraint, "braking"));

    model->graph->place = constraint->keep->place;
    constraint->degree = relative_degree(model, constraint);
    if (constraint->degree == 0) {
        fail_at(model->context, constraint->keep->place,
                "no input reaches the constraint '%s', so no filter can keep it\n"
                "check the dynamics of the states that it uses",
                constraint->name);
    }
    if (constraint->degree > MAX_DEGREE) {
        fail_at(model->context, constraint->keep->place,
                "the relative degree of '%s' is past the limit of %d", constraint->name,
                MAX_DEGREE);
    }
    if (lift && lift->kind == VALUE_LIST && lift->count < constraint->degree - 1 &&
        !brakes(model, constraint)) {
        fail_at(model->context, lift->place,
                "'%s' has relative degree %d, so it needs %d lift rates, but this lists %d",
                constraint->name, constraint->degree, constraint->degree - 1, lift->count);
    }
    add_stages(model, constraint);
}

/* A branch that no input reaches is still watched, so that its fall is reported. */
void lift_branch(Model *model, Constraint *branch) {
    model->graph->place = branch->keep->place;
    const int degree = relative_degree(model, branch);
    branch->degree = degree >= 1 && degree <= MAX_DEGREE ? degree : 1;
    add_stages(model, branch);
}

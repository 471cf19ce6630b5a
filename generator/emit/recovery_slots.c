/* What the way back from outside the safe set needs to know of each row, beyond its h and rate. */
#include "emit/branch.h"
#include "emit/sets/sets.h"

/* The rate that lifts a row of hocbf while it is violated, as a share of the sampling rate. */
static const double RETURN_POLE = 0.1;

static Expr least_of(Graph *graph, const Expr *exprs, int count) {
    Expr least = exprs[0];
    for (int i = 1; i < count; i++) {
        least = graph_apply(graph, OP_MIN, least, exprs[i]);
    }
    return least;
}

/* For each constraint, whether another bounds the same quantity from the other side. */
static bool *find_facing(const Model *model, Arena *arena) {
    Graph *graph = model->graph;
    Direction *any = direction_create(graph);
    for (int i = 0; i < model->state_count; i++) {
        direction_set(any, model->states[i].variable, graph_variable(graph, VAR_DIRECTION, i));
    }
    Expr *slopes = NEW(arena, Expr, model->branch_count);
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *constraint = &model->branches[i];
        slopes[i] = constraint->soft ? NO_EXPR : derive_along(any, constraint->margin);
    }
    bool *facing = NEW(arena, bool, model->branch_count);
    for (int i = 0; i < model->branch_count; i++) {
        const Expr opposite = slopes[i] == NO_EXPR ? NO_EXPR : negate(graph, slopes[i]);
        for (int other = 0; other < model->branch_count && opposite != NO_EXPR; other++) {
            if (slopes[other] == opposite) {
                facing[i] = facing[other] = true;
            }
        }
    }
    return facing;
}

/* The input has no gain in a braking row that is moving back, so that row is lifted instead. */
static void write_braking_return(Emitter *emitter, Block *block, const Constraint *constraint,
                                 const char *row) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    const Expr lag = graph_constant(graph, model->period / RETURN_POLE);
    const Expr speed = derive_along(constraint_motion(model, constraint, 0), constraint->stages[0]);
    const Expr lifted = add(graph, constraint->stages[0], multiply(graph, lag, speed));
    block_line(block, NO_EXPR, "if (standing.margin >= %s) {", c_literal(emitter, 0, NOWHERE));
    block_line(block, NO_EXPR,
               "    pose_demand(controller, settings, list, nominal, %s, standing);", row);
    block_line(block, NO_EXPR, "} else {");
    block_line(block, NO_EXPR, "    /* the margin, lifted once, and its rate */");
    block_line(block, NO_EXPR, "    real rate[1 + NU] = {0};");
    for (int k = 0; k <= model->input_count; k++) {
        const Expr rate = derive_along(constraint_motion(model, constraint, k), lifted);
        if (rate != ZERO) {
            block_line(block, rate, "    rate[%d] = $;", k);
        }
    }
    block_line(block, divide(graph, ONE, lag), "    standing.lift = $;");
    block_line(block, subtract(graph, lifted, doubt_in(emitter, constraint->table, lifted)),
               "    pose_return(list, nominal, $, rate, &standing);");
    block_line(block, NO_EXPR, "}");
}

static void write_standings(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    const bool *facing = find_facing(model, emitter->arena);
    Block *block = block_begin(emitter, "controller settings t state nominal list standing");
    block_pass_delay(block);
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *constraint = &model->branches[i];
        if (constraint->soft) {
            continue;
        }
        const int lower = constraint->stage_count - 1;
        const char *row = begin_branch(emitter, block, constraint, NULL);
        Tightening tightened = tightening_of(emitter, constraint);
        for (int k = 0; k < lower; k++) {
            tightened.stages[k] = subtract(graph, constraint->stages[k], tightened.stages[k]);
        }
        if (lower == 0) {
            block_line(block, NO_EXPR, "standing.margin = controller->work.rows[%s].h;", row);
        } else {
            block_line(block, tightened.stages[0], "standing.margin = $;");
        }
        if (lower > 1) {
            block_line(block, least_of(graph, tightened.stages, lower),
                       "standing.least_stage = $;");
        } else {
            block_line(block, NO_EXPR, "standing.least_stage = standing.margin;");
        }
        block_line(block,
                   lower == 0 || constraint->settle
                       ? ZERO
                       : least_of(graph, constraint->lift_rates + 1, lower),
                   "standing.lift = $;");
        block_line(block, NO_EXPR, "standing.faces_another = %d;", facing[i]);
        if (constraint->settle) {
            write_braking_return(emitter, block, constraint, row);
        } else {
            block_line(block, NO_EXPR,
                       "pose_demand(controller, settings, list, nominal, %s, standing);", row);
        }
    }
    block_end(block, out);
}

const Slot RECOVERY_SLOTS[] = {{"standings", write_standings}, {NULL, NULL}};

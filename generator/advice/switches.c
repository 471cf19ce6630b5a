/* Warns where the filter differentiates an `if`, or a curve that is not smooth enough. */
#include "advice/parts.h"

static const char JUMP_CURE[] =
    "the filter cannot see a jump coming, so the guarantee has a gap there; join the two values "
    "by a curve or by tanh, or add a 'backup'";

typedef struct {
    const Model *model;
    const Constraint *constraint;
    Map warned; /* the places of the warnings so far */
} Review;

static bool is_first_at(Review *review, Place place) {
    const char *key =
        arena_format(review->warned.arena, "%p %d", (const void *)place.source, place.offset);
    if (map_get(&review->warned, key)) {
        return false;
    }
    map_put(&review->warned, key, key);
    return true;
}

static bool moves(const Review *review, Expr expr) {
    return uses_of(review->model->graph, expr) & moving_kinds(review->model, review->constraint);
}

static bool slopes_at_an_end(const Curve *curve, int axis) {
    for (int point = 0; point < curve_size(curve); point++) {
        const int along = axis == 0 ? point / curve->counts[1] : point % curve->counts[1];
        if ((along == 0 || along == curve->counts[axis] - 1) &&
            curve->terms[1 << axis][point] != 0) {
            return true;
        }
    }
    return false;
}

/* A cubic has one continuous derivative inside its grid. That it turns flat at an end is worth a
 * warning only if the row then jumps. */
static void review_curve(Review *review, const Node *node, bool in_row) {
    const Curve *curve = curve_of(review->model->graph, node);
    for (int axis = 0; axis < curve->axis_count; axis++) {
        const char *fault = NULL, *cure = NULL;
        if (!moves(review, node->args[axis])) {
            continue;
        }
        if (curve->linear) {
            fault = "a kink at each point";
            cure = "leave out 'shape: linear' for a smooth curve";
        } else if (in_row && node->orders[axis] > 1) {
            fault = "a jump in its second derivative at each point";
            cure = "write it as a formula, or add a 'backup'";
        } else if (in_row && node->orders[axis] == 1 && slopes_at_an_end(curve, axis)) {
            fault = "a kink at an end, past which it is flat";
            cure = "add a point beyond each end that repeats the value there";
        }
        if (fault && is_first_at(review, curve->place)) {
            warn_at(review->model->context, curve->place,
                    "the curve '%s' has %s, and the constraint '%s' needs its derivative\n"
                    "the guarantee has a gap there; %s",
                    curve->name, fault, whole_of(review->model, review->constraint)->name, cure);
        }
    }
}

static void review_parts(Review *review, const Expr *roots, int count, bool in_row) {
    Graph *graph = review->model->graph;
    const Order order = graph_order(graph, roots, count);
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        if (node->op == OP_CURVE) {
            review_curve(review, node, in_row);
        } else if (node->op == OP_SELECT && node->index == SELECT_WRITTEN &&
                   moves(review, node->args[0]) && is_first_at(review, node->place)) {
            warn_at(
                review->model->context, node->place,
                "'if' has a jump or a kink where its condition changes, and the constraint '%s' "
                "needs its derivative\n%s",
                whole_of(review->model, review->constraint)->name,
                review->model->backup.policy_count
                    ? "the guard foresees a jump, but the filter does not; for a smoother input, "
                      "join the two values by a curve or by tanh"
                    : JUMP_CURE);
        }
    }
}

void advise_on_switches(const Model *model) {
    Review review = {.model = model, .warned = {.arena = model->context->arena}};
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *constraint = review.constraint = &model->branches[i];
        review_parts(&review, constraint->stages, constraint->stage_count, true);
        if (model->controller.method == METHOD_ADAPTIVE && !constraint->soft) {
            review_parts(&review, constraint->rates, 1 + model->input_count, false);
            review_parts(&review, &constraint->weight, 1, false);
        }
    }
}

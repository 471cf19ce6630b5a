#include "run/usage.h"

#include <math.h>

/* The margin is `side * (value - quantity)`. */
typedef struct {
    Expr quantity;
    double value;
    int side; /* 1 for an upper limit, -1 for a lower */
} Limit;

/* The value of an expression that was the same all through the runs, or NaN. */
static double fixed_value(const Model *model, const Outcome *outcome, Expr expr) {
    const int first = model->state_count + model->input_count;
    if (uses_of(model->graph, expr) & ~USES(VAR_PARAMETER)) {
        return NAN;
    }
    graph_order(model->graph, &expr, 1);
    for (int i = 0; i < model->parameter_count; i++) {
        if (graph_visited(model->graph, model->parameters[i].variable) &&
            outcome->lowest[first + i] != outcome->highest[first + i]) {
            return NAN;
        }
    }
    const Point point = {.values[VAR_PARAMETER] = outcome->lowest + first};
    return graph_evaluate(model->graph, expr, &point);
}

static Limit limit_of(const Model *model, const Outcome *outcome, int index) {
    const Expr margin = model->constraints[index].margin;
    const Node node = model->graph->nodes[margin];
    const double sign = node.op == OP_SUB ? -1 : 1;
    if (node.op == OP_NEG) {
        return (Limit){node.args[0], 0, 1};
    }
    if (node.op == OP_SUB || node.op == OP_ADD) {
        const double left = fixed_value(model, outcome, node.args[0]);
        const double right = fixed_value(model, outcome, node.args[1]);
        if (isfinite(left)) {
            return (Limit){node.args[1], -sign * left, -(int)sign};
        }
        if (isfinite(right)) {
            return (Limit){node.args[0], -sign * right, -1};
        }
    }
    return (Limit){margin, 0, -1};
}

static int opposite_of(const Model *model, const Outcome *outcome, int index, Limit limit) {
    for (int other = index - 1; other <= index + 1; other += 2) {
        if (other >= 0 && other < margin_count(model) &&
            model->constraints[other].position == model->constraints[index].position &&
            limit_of(model, outcome, other).quantity == limit.quantity) {
            return other;
        }
    }
    return -1;
}

Usage usage_of(const Model *model, const Outcome *outcome, int constraint) {
    const double least = outcome->least_margins[constraint];
    const Limit limit = limit_of(model, outcome, constraint);
    const int opposite = opposite_of(model, outcome, constraint, limit);
    const double from_zero = limit.side * limit.value;
    const double room = opposite >= 0
                            ? fabs(limit.value - limit_of(model, outcome, opposite).value) / 2
                        : from_zero > 0 ? from_zero
                                        : outcome->most_margins[constraint];
    const double share = room > 0 ? fmax(1 - least / room, 0) : least < 0 ? INFINITY : 1;
    return (Usage){least == INFINITY ? NAN : share, limit.value, limit.side, opposite};
}

const char *percentage(Arena *arena, double share) {
    const double percent = 100 * share;
    if (isnan(share) || share >= 10) {
        return isnan(share) ? "-" : ">999%";
    }
    if (share > 0.99 && share < 1.01 && share != 1) {
        return arena_format(arena, "%.1f%%", (share < 1 ? floor : ceil)(10 * percent) / 10);
    }
    return percent > 0 && percent < 0.01 ? "<0.01%"
           : percent < 10                ? arena_format(arena, "%.2g%%", percent)
                                         : arena_format(arena, "%.0f%%", percent);
}

const char *describe_room(const Model *model, const Outcome *outcome, int constraint) {
    const double least = outcome->least_margins[constraint];
    const bool soft = model->constraints[constraint].soft;
    const Usage usage = usage_of(model, outcome, constraint);
    if (!isfinite(least)) {
        return least > 0 ? "never active" : soft ? "had no value" : "VIOLATED: it had no value";
    }
    Text words = {.arena = model->context->arena};
    if (least >= 0) {
        text_format(&words, "%.4g to spare", least);
    } else {
        text_format(&words, "%s by %.4g", soft ? "soft, and gave way" : "VIOLATED", -least);
    }
    if (usage.limit != 0) {
        text_format(&words, " (%.5g against %.5g)", usage.limit - usage.side * least, usage.limit);
    }
    return words.data;
}

const char *describe_input(const Model *model, const Outcome *outcome, int input) {
    Text words = {.arena = model->context->arena};
    text_format(&words, "from %.4g to %.4g", outcome->lowest[model->state_count + input],
                outcome->highest[model->state_count + input]);
    if (outcome->saturated[input]) {
        text_format(&words, ", at a bound in %s of the steps",
                    percentage(words.arena, outcome_share(outcome, outcome->saturated[input])));
    }
    return words.data;
}

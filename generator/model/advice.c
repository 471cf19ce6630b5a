/* Warnings about a spec that is valid but unlikely to do what its author wants. */
#include <math.h>

#include "model/reader.h"

/* phi = exp(-w h) is felt below w h = 5. From sixty times as far, that is the last 2% of the way.
 */
static const double LATE_EXPONENT = 300;
static const double SAMPLING_LIMIT = 1 + 1e-9;

static Place place_of_setting(const Model *model, const Constraint *constraint, const char *key) {
    const Value *value = constraint_setting(model, constraint, key);
    return value ? value->place : value_get(model->document, "period")->place;
}

static void advise_on_kinks(const Model *model, const Constraint *constraint) {
    Graph *graph = model->graph;
    /* The weights' law differentiates the row's rate too, and with it the dynamics. */
    const bool adaptive = model->controller.method == METHOD_ADAPTIVE && !constraint->soft;
    const Expr roots[] = {constraint->margin, constraint->settle ? ZERO : constraint->h,
                          adaptive ? constraint->rates[0] : ZERO};
    const Order order = graph_order(graph, roots, COUNT_OF(roots));
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        if (has_kink(graph, order.nodes[i]) && (node->uses & (USES(VAR_STATE) | USES(VAR_TIME)))) {
            const bool norm = node->op == OP_SQRT || node->op == OP_HYPOT;
            warn_at(model->context, node->place,
                    "'%s' has a kink%s, and the constraint '%s' needs its derivative\n%s",
                    op_name(node->op), norm ? " where it is 0" : "", constraint->name,
                    norm ? "compare squares instead, as in x^2 + y^2 >= r^2"
                         : "the guarantee has a gap there; prefer a smooth form, such as "
                           "-1 <= x <= 1 for abs(x) <= 1");
            return;
        }
    }
}

static void advise_on_inputs(const Model *model, const Constraint *constraint) {
    if (constraint->stage_count == 1 && constraint->degree > 1) {
        warn_at(model->context, constraint->keep->place,
                "with 'lift: none' no input appears in the rate of '%s', so the filter cannot "
                "act on it directly",
                constraint->name);
        return;
    }
    const uint64_t reaching = inputs_reaching(model, constraint);
    Text left_out = {.arena = model->context->arena};
    for (int j = 0; j < model->input_count; j++) {
        if ((reaching >> j & 1) && constraint->rates[1 + j] == ZERO) {
            text_add_item(&left_out, "', '", model->inputs[j].name);
        }
    }
    if (left_out.length) {
        warn_at(model->context, constraint->keep->place,
                "the filter will keep '%s' without the input '%s', which acts on it only later\n"
                "to use them all, make the quicker inputs states and control their rates",
                constraint->name, left_out.data);
    }
}

static double value_at_start(const Model *model, const Constraint *constraint, int slot,
                             Expr expr) {
    const Point point = starting_point(model, constraint->table, slot);
    return graph_evaluate(model->graph, expr, &point);
}

/* Returns whether it warned. */
static bool advise_on_start(const Model *model, const Constraint *constraint, int slot) {
    double previous = 0;
    /* Neither a guard nor a soft constraint lets a negative stage show in the status. */
    const int stages = model->backup.policy_count || constraint->soft ? 1 : constraint->stage_count;
    for (int stage = 0; stage < stages; stage++) {
        const double value = value_at_start(model, constraint, slot, constraint->stages[stage]);
        if (value >= 0) {
            previous = value;
            continue;
        }
        const char *name = row_name(model, constraint->first_row + slot);
        const Place place = constraint->keep->place;
        const Expr rate = constraint->lift_rates[stage];
        if (isnan(value)) {
            warn_at(model->context, place, "'%s' has no value at the start", name);
        } else if (stage == 0) {
            warn_at(model->context, place, "the start violates '%s'", name);
        } else if (rate == NO_EXPR || previous == 0) {
            warn_at(model->context, place,
                    "the start is too fast for '%s' to stop, so the status will be OUTSIDE", name);
        } else {
            const double needed =
                value_at_start(model, constraint, slot, rate) * (1 - value / previous);
            warn_at(model->context, place,
                    "the start approaches '%s' too fast, so the status will be OUTSIDE\n"
                    "a 'lift' above %.4g would do%s, if the inputs are strong enough",
                    name, needed,
                    constraint->stage_count > 2
                        ? arena_format(model->context->arena, " at stage %d", stage)
                        : "");
        }
        return true;
    }
    return false;
}

static void advise_on_units(const Model *model, const Constraint *constraint) {
    double size = INFINITY, weight = 0, scale = 1;
    for (int slot = 0; slot < starting_rows(model, constraint); slot++) {
        const double h = value_at_start(model, constraint, slot, constraint->h);
        if (h < size) {
            size = h;
            weight = value_at_start(model, constraint, slot, constraint->weight);
            scale = value_at_start(model, constraint, slot, constraint->scale);
        }
    }
    if (isfinite(size) && size * weight > LATE_EXPONENT) {
        warn_at(model->context, constraint->keep->place,
                "'%s' is %.3g at the start but is felt only below %.2g, so the filter will act "
                "late\ntry 'scale: %.1g', or let 'ccbf tune' choose",
                constraint->name, size, 5 / weight, scale * 10 / (size * weight));
    }
}

static void advise_on_rate(const Model *model, Place place, const char *what, double rate) {
    if (rate * model->period > SAMPLING_LIMIT) {
        warn_at(model->context, place,
                "%s is %g, past the limit of 1 / period = %g, so a sampled step can overshoot\n"
                "lower it, or shorten 'period' to %.3g",
                what, rate, 1 / model->period, 1 / rate);
    }
}

static void advise_on_sampling(const Model *model) {
    const Controller *controller = &model->controller;
    const Constraint *first = model->constraints;
    double steepest = 0, gain = 0;
    for (int i = 1; i <= 100; i++) {
        const double at = i / 100.0;
        const Point point = {.values = {[VAR_PARAMETER] = model->defaults, [VAR_BARRIER] = &at}};
        steepest = fmax(steepest, graph_evaluate(model->graph, controller->alpha, &point) / at);
    }
    advise_on_rate(model, place_of_setting(model, first, "alpha"), "alpha(H) / H", steepest);

    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        gain = fmax(gain, default_value(model, constraint->gain));
        for (int stage = 1; stage < constraint->stage_count; stage++) {
            if (constraint->lift_rates[stage] != NO_EXPR) {
                advise_on_rate(model, place_of_setting(model, constraint, "lift"), "'lift'",
                               default_value(model, constraint->lift_rates[stage]));
            }
        }
    }
    for (int i = 0; controller->gain_matrix && i < model->row_count; i++) {
        double row_sum = 0;
        for (int j = 0; j < model->row_count; j++) {
            row_sum +=
                fabs(default_value(model, controller->gain_matrix[i * model->row_count + j]));
        }
        gain = fmax(i ? gain : 0, row_sum);
    }
    if (controller->method == METHOD_ADAPTIVE) {
        advise_on_rate(model, place_of_setting(model, first, "gain"), "'gain'", gain);
    }
}

static void advise_on_static_weights(const Model *model) {
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (weight_varies(model, constraint)) {
            warn_at(model->context, place_of_setting(model, constraint, "weight"),
                    "static weights cannot follow this, so it is held at its first value");
            return;
        }
    }
}

void model_advise(const Model *model) {
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        /* The second half of a chain would repeat what was said of the first. */
        if (i == 0 || constraint->position != constraint[-1].position) {
            advise_on_kinks(model, constraint);
            advise_on_inputs(model, constraint);
        }
        for (int slot = 0; model->scenario.given && slot < starting_rows(model, constraint);
             slot++) {
            if (advise_on_start(model, constraint, slot)) {
                break;
            }
        }
        if (is_consolidated(model) && model->controller.exponential_phi && !constraint->soft &&
            !model->backup.policy_count) {
            advise_on_units(model, constraint);
        }
    }
    advise_on_sampling(model);
    if (model->controller.method == METHOD_STATIC) {
        advise_on_static_weights(model);
    }
}

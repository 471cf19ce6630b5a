/* Advice on the constraints, their start and their weights; and the order of all advice. */
#include <math.h>

#include "advice/parts.h"

/* exp(-w h) is felt below w h = 5. From sixty times as far, that is the last 2% of the way. */
static const double LATE_EXPONENT = 300;

Place place_of_setting(const Model *model, const Constraint *constraint, const char *key) {
    const Value *value = constraint_setting(model, constraint, key);
    return value ? value->place : value_get(model->document, "period")->place;
}

int advised_rows(const Model *model, const Constraint *constraint) {
    const int rows = starting_rows(model, constraint);
    if (rows <= 1) {
        return rows;
    }
    const int size =
        graph_order(model->graph, (Expr[]){constraint->h, constraint->weight}, 2).count;
    const int affordable = 1 + MAX_GRAPH_WORK / 16 / model->branch_count / size;
    return rows < affordable ? rows : affordable;
}

double rounded(double value, int digits, double (*direction)(double)) {
    const double unit = pow(10, floor(log10(value)) + 1 - digits);
    const double units = value / unit;
    return unit * (fabs(units - round(units)) < 1e-9 ? round(units) : direction(units));
}

double value_at_start(const Model *model, const Constraint *constraint, int slot, Expr expr) {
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
        if (value >= 0 && isfinite(value)) {
            previous = value;
            continue;
        }
        const char *name = row_name(model, whole_of(model, constraint)->first_row + slot);
        const Place place = constraint->keep->place;
        const Expr rate = constraint->lift_rates[stage];
        if (!isfinite(value)) {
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
                    name, rounded(needed, 4, ceil),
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
    for (int slot = 0, rows = advised_rows(model, constraint); slot < rows; slot++) {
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
                "late\ntry 'scale: %g', or let 'ccbf tune' choose",
                constraint->name, size, 5 / weight,
                rounded(scale * 10 / (size * weight), 1, round));
    }
}

/* What a constraint's row takes from H at the start. */
static double share_of_barrier(const Model *model, const Constraint *constraint, int slot) {
    const Controller *controller = &model->controller;
    const bool adaptive = controller->method == METHOD_ADAPTIVE;
    const bool varies = adaptive || weight_varies(model, constraint);
    const double h = value_at_start(model, constraint, slot, constraint->h);
    double weight =
        value_at_start(model, constraint, slot,
                       varies && constraint->weight_start != NO_EXPR ? constraint->weight_start
                                                                     : constraint->weight);
    if (varies) {
        weight = fmin(fmax(weight, default_value(model, controller->weight_min)),
                      default_value(model, controller->weight_max));
    }
    const Point point = {
        .values = {[VAR_PARAMETER] = model->defaults, [VAR_ROW] = &h, [VAR_WEIGHT] = &weight}};
    return graph_evaluate(model->graph, controller->phi, &point);
}

/* Each row can hold while their sum leaves no room, as in a narrow band. */
static void advise_on_barrier(const Model *model) {
    const Constraint *largest = model->branches;
    double barrier = 1, largest_share = 0;
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *constraint = &model->branches[i];
        for (int slot = 0, rows = advised_rows(model, constraint); !constraint->soft && slot < rows;
             slot++) {
            const double share = share_of_barrier(model, constraint, slot);
            barrier -= share;
            largest = share > largest_share ? constraint : largest;
            largest_share = fmax(share, largest_share);
        }
    }
    if (barrier < 0) {
        warn_at(model->context, largest->keep->place,
                "every constraint holds at the start, but these weights make H %.3g there, which "
                "is OUTSIDE\nraise the 'scale' or 'weight' of '%s', which takes the most from H",
                barrier, whole_of(model, largest)->name);
    }
}

static void advise_on_weight_range(const Model *model) {
    const double low = default_value(model, model->controller.weight_min);
    const double high = default_value(model, model->controller.weight_max);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (constraint->soft || constraint->weight_cost == ZERO ||
            (uses_of(model->graph, constraint->weight) & ~IN_PARAMETERS)) {
            continue;
        }
        const double weight = default_value(model, constraint->weight);
        if (weight < low || weight > high) {
            warn_at(model->context, place_of_setting(model, constraint, "weight"),
                    "the weight of '%s' aims at %g, but must stay between %g and %g\n"
                    "change 'scale' instead, or move '%s'",
                    constraint->name, weight, low, high,
                    weight < low ? "weight_min" : "weight_max");
            return;
        }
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

/* Returns whether the start is inside every stage of the constraint. */
static bool advise_on_constraint(const Model *model, int index) {
    const Constraint *constraint = &model->constraints[index];
    const Constraint *branches = branches_of(model, constraint);
    /* A later branch, or the second half of a chain, would repeat what was said of the first. */
    for (int k = 0; starts_entry(model, index) && k < constraint->branch_count; k++) {
        if (advise_on_left_out(model, &branches[k])) {
            break;
        }
    }
    if (is_consolidated(model) && model->controller.exponential_phi && !constraint->soft &&
        !model->backup.policy_count) {
        advise_on_units(model, constraint);
    }
    const int rows = advised_rows(model, constraint);
    for (int slot = 0; model->scenario.given && slot < rows; slot++) {
        for (int k = 0; k < constraint->branch_count; k++) {
            if (advise_on_start(model, &branches[k], slot)) {
                return false;
            }
        }
    }
    if (model->scenario.given && rows < starting_rows(model, constraint)) {
        warn_at(model->context, constraint->keep->place,
                "the start was checked against only the first %d rows of '%s'\n"
                "'ccbf simulate' checks them all",
                rows, constraint->name);
    }
    return true;
}

void model_advise(const Model *model) {
    advise_on_name(model);
    advise_on_unused(model);
    advise_on_kinks(model);
    advise_on_switches(model);
    bool inside = model->scenario.given;
    for (int i = 0; i < model->constraint_count; i++) {
        inside &= advise_on_constraint(model, i);
    }
    if (inside && is_consolidated(model) && !model->backup.policy_count) {
        advise_on_barrier(model);
    }
    advise_on_sampling(model);
    if (model->controller.method == METHOD_STATIC) {
        advise_on_static_weights(model);
    } else if (model->controller.method == METHOD_ADAPTIVE) {
        advise_on_weight_range(model);
    }
}
